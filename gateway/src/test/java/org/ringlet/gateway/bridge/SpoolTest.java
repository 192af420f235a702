package org.ringlet.gateway.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.Samples;

class SpoolTest {
  @TempDir Path folder;

  private static void add(Spool spool, int from, int to) throws IOException {
    for (int i = from; i < to; i += 64) {
      spool.add(
          IntStream.range(i, Math.min(to, i + 64))
              .mapToObj(each -> Samples.reading(2, each, Samples.START, each))
              .toList());
    }
  }

  private long files() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.count();
    }
  }

  @Test
  void aFileGoesOnlyOnceEveryReaderIsPastIt() throws IOException {
    Spool spool = new Spool(folder);
    add(spool, 0, 3 * Spool.SEGMENT_ENTRIES);
    spool.markReaders(700, Map.of("a", 700L, "b", 300L));
    spool.add(List.of());
    Spool reopened = new Spool(folder);
    assertEquals(3, files(), "two of the three, and a new one for the marks");
    assertEquals(3 * Spool.SEGMENT_ENTRIES - 300, reopened.size());
    assertEquals(
        Samples.reading(2, 300, Samples.START, 300), reopened.from(300, 1).get(0).message());
  }

  @Test
  void aFeedSendsAgainOnlyWhatHasNoReceipt() throws IOException {
    Spool spool = new Spool(folder);
    add(spool, 0, 3);
    List<String> sent = new ArrayList<>();
    CollectorFeed feed = new CollectorFeed(0, message -> sent.add(message.id()));
    feed.rewind(0);
    feed.step(spool, 3, true);
    assertEquals(List.of(), sent, "it was listening when they were published");
    feed.onReceipt(List.of("00000002-00000009-1"));
    assertEquals(0, feed.position());
    feed.rewind(3);
    feed.step(spool, 3, true);
    assertEquals(List.of("00000002-00000009-0", "00000002-00000009-2"), sent);
    feed.onReceipt(sent);
    assertEquals(3, feed.position());
  }

  @Test
  void ofWhatHasGatheredOnlyThatIsWrittenWhichAReaderStillLacks() throws IOException {
    Spool spool = new Spool(folder);
    add(spool, 0, 1);
    for (int i = 1; i < 10; i++) {
      assertTrue(spool.gather(Samples.reading(2, i, Samples.START, i)));
    }
    spool.markReaders(10, Map.of("0badc10c", 10L, "0badc10d", 8L));
    spool.add(List.of());

    Spool restarted = new Spool(folder);
    assertEquals(
        List.of(8L, 9L), restarted.from(1, 99).stream().map(Spool.Entry::position).toList());
    assertEquals(10, restarted.end());
    assertEquals(2, restarted.size());
  }
}
