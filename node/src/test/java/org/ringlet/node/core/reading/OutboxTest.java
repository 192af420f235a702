package org.ringlet.node.core.reading;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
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
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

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
    new Journal(card, "outbox", 3, new Counters()).append(List.of(new byte[] {7}));
    byte[] before = card.read("outbox");
    IOException refusal = assertThrows(IOException.class, () -> boot(card));
    assertTrue(refusal.getMessage().contains("later release"));
    assertArrayEquals(before, card.read("outbox"));
  }

  /** A record as version 1 wrote it. */
  private static byte[] firstVersionRecord(long oldest, long sequence, int content) {
    return new WireWriter()
        .varint(oldest)
        .i64(5000)
        .i32(77)
        .varint(sequence)
        .u8(16)
        .u8(content)
        .toBytes();
  }

  private static List<String> identitiesOf(Outbox outbox) {
    List<String> identities = new ArrayList<>();
    outbox.entries().forEach(entry -> identities.add((int) entry.stream + "/" + entry.sequence()));
    return identities;
  }

  @Test
  void aFileOfVersionOneKeepsItsIdentitiesAndIsReplacedAtTheNextWrite() throws IOException {
    new Journal(card, "outbox", 1, new Counters())
        .append(List.of(firstVersionRecord(4, 4, 1), firstVersionRecord(4, 5, 2)));

    boot(card).add(16, new byte[] {3});

    assertEquals(List.of(1, 2, 3), contentOf(boot(card)));
    assertEquals(List.of("77/4", "77/5"), identitiesOf(boot(card)).subList(0, 2));
    assertThrows(IOException.class, () -> new Journal(card, "outbox", 1, new Counters()).read());
  }

  @Test
  void afterTheLastSequenceANewStreamStartsAtZero() throws IOException {
    int last = Integer.MAX_VALUE;
    new Journal(card, "outbox", 1, new Counters())
        .append(List.of(firstVersionRecord(last - 1, last - 1, 1)));
    Outbox outbox = boot(card);
    outbox.add(16, new byte[] {2});
    outbox.add(16, new byte[] {3});

    List<Outbox.Entry> entries = new ArrayList<>();
    boot(card).entries().forEach(entries::add);
    assertEquals(List.of(last - 1, last, 0), entries.stream().map(Outbox.Entry::sequence).toList());
    assertNotEquals(entries.get(1).stream, entries.get(2).stream);
  }

  @Test
  void readingsThatVersionOneStoredPastItsLastSequenceGetIdentitiesOfTheirOwn() throws IOException {
    int last = Integer.MAX_VALUE;
    new Journal(card, "outbox", 1, new Counters())
        .append(
            List.of(
                firstVersionRecord(last, last, 1),
                firstVersionRecord(last, 0, 2),
                firstVersionRecord(last, 0, 3)));

    assertEquals(List.of(1, 2, 3), contentOf(boot(card)));
    assertEquals(3, Set.copyOf(identitiesOf(boot(card))).size());
  }

  @Test
  void whatAFullCardRefusedIsWrittenOnceThereIsRoom() throws IOException {
    boolean[] full = {false};
    Storage filling =
        new Storage() {
          @Override
          public byte[] read(String name) throws IOException {
            return card.read(name);
          }

          @Override
          public void append(String name, byte[] bytes) throws IOException {
            replace(name, new WireWriter().bytes(card.read(name)).bytes(bytes).toBytes());
          }

          @Override
          public void replace(String name, byte[] bytes) throws IOException {
            if (full[0]) {
              throw new IOException("No space left on device");
            }
            card.replace(name, bytes);
          }
        };
    Outbox outbox = boot(filling);
    outbox.add(16, new byte[] {1});
    full[0] = true;
    assertThrows(IOException.class, () -> outbox.add(16, new byte[] {2}));
    outbox.flush();
    assertEquals(List.of(1), contentOf(boot(card)));

    full[0] = false;
    outbox.flush();

    assertEquals(List.of(1, 2), contentOf(boot(card)));
  }

  @Test
  void aReceiptNamesJustWhatHasComeInAnyOrder() {
    Ranges delivered = new Ranges();
    IntStream.of(12, 1_000_000, 10, 3, 9).forEach(n -> delivered.add(new Ranges.Range(n, n)));

    Receipt sent = new Receipt(1, 13, delivered.within(new Ranges.Range(5, 13)), true);
    Receipt read = Receipt.read(new WireReader(sent.toBytes()));

    assertEquals(List.of(9, 10, 12), IntStream.range(0, 20).filter(read::covers).boxed().toList());
  }
}
