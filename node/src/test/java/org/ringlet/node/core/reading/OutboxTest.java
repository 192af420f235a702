package org.ringlet.node.core.reading;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.store.Journal;

class OutboxTest {
  private final HandClock clock = new HandClock();
  private final Storage card = new MemoryStorage();
  private int boots;

  private Outbox boot(Storage storage) throws IOException {
    return new Outbox(clock.context(5, ++boots), storage);
  }

  private static List<Integer> contentOf(Outbox outbox) {
    List<Integer> content = new ArrayList<>();
    outbox.entries().forEach(entry -> content.add((int) entry.payload[0]));
    return content;
  }

  @ParameterizedTest(name = "with {0} bytes of rubbish behind")
  @ValueSource(ints = {0, 9})
  void powerLossAtAnyByteKeepsEveryReadingThatWasAccepted(int rubbish) throws IOException {
    Outbox outbox = boot(card);
    List<Integer> ends = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      outbox.add(16, new byte[] {(byte) i, (byte) 0xa7, 1, 0});
      ends.add(card.read("outbox").length);
    }
    byte[] whole = card.read("outbox");
    for (int cut = 0; cut <= whole.length; cut++) {
      Storage torn = new MemoryStorage();
      torn.append("outbox", Arrays.copyOf(whole, cut));
      byte[] garbage = new byte[rubbish];
      Arrays.fill(garbage, (byte) 0xa7);
      torn.append("outbox", garbage);
      int written = cut;
      List<Integer> expected = new ArrayList<>();
      IntStream.range(0, 5).filter(i -> ends.get(i) <= written).forEach(expected::add);

      boot(torn).add(16, new byte[] {99});

      expected.add(99);
      assertEquals(expected, contentOf(boot(torn)), "cut at byte " + cut);
    }
  }

  @Test
  void aFullOutboxDiscardsTheOldestCountsItAndKeepsItsFileBounded() throws IOException {
    Context context = clock.context(5, 1);
    Outbox outbox = new Outbox(context, card);
    for (int i = 0; i < 4000; i++) {
      byte[] payload = new byte[1000];
      payload[0] = (byte) i;
      outbox.add(16, payload);
    }
    assertEquals(4000L - outbox.size(), context.counters.byName().get("dropped_outbox_full"));
    assertEquals((byte) 3999, contentOf(outbox).get(outbox.size() - 1));
    assertEquals(contentOf(outbox), contentOf(boot(card)));
    assertTrue(card.read("outbox").length < 3 * Outbox.MAX_BYTES);
  }

  @Test
  void releasesAreWrittenWithTheNextReading() throws IOException {
    Outbox outbox = boot(card);
    outbox.add(16, new byte[] {1});
    outbox.release(outbox.entries().iterator().next());
    assertEquals(List.of(1), contentOf(boot(card)));
    outbox.add(16, new byte[] {2});
    assertEquals(List.of(2), contentOf(boot(card)));
  }

  @Test
  void aFileOfALaterReleaseIsLeftAlone() throws IOException {
    new Journal(card, "outbox", 2, new Counters()).append(List.of(new byte[] {7}));
    byte[] before = card.read("outbox");
    IOException refusal = assertThrows(IOException.class, () -> boot(card));
    assertTrue(refusal.getMessage().contains("later release"));
    assertArrayEquals(before, card.read("outbox"));
  }

  @Test
  void aReceiptCoversReadingsInAnyOrder() {
    Receipt receipt = new Receipt(1, 0, 0).from(10).with(12).with(10);
    assertEquals(
        List.of(9, 10, 12), IntStream.range(9, 14).filter(receipt::covers).boxed().toList());
    assertEquals(new Receipt(1, 13, 0), receipt.with(11));
    assertEquals(new Receipt(1, 500, 0), receipt.from(500));
  }
}
