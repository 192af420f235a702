package org.ringlet.node.service;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.Stamp;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.WireWriter;

/** Whatever the card holds, with a right checksum or not, a node starts and can store again. */
class StoredRecordFuzzTest {
  private static final Duration CONFIGURED = Duration.ofMinutes(1);
  private static final Stamp STAMP = new Stamp(new Address(1), 2, 1L << 35);

  static Stream<byte[]> records() {
    return Stream.of(
        new WireWriter().i64(CONFIGURED.toMillis()).i64(5000).u8('a').toBytes(),
        new WireWriter().i64(CONFIGURED.toMillis()).i64(0).u8('a').toBytes(),
        STAMP.write(new WireWriter()).u8('a').toBytes(),
        new WireWriter().varint(Integer.MAX_VALUE).toBytes(),
        new byte[0]);
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void records(byte[] bytes) throws IOException {
    Storage card = new MemoryStorage();
    for (String name : List.of("intervals", "commands", "airtime-band")) {
      Journal journal = new Journal(card, name, 1, new Counters());
      journal.replace(List.of(Arrays.copyOf(bytes, Math.min(bytes.length, 1024))));
      card.append(name, bytes);
      try {
        journal.read();
      } catch (IOException ofALaterRelease) {
        return;
      }
    }
    Intervals intervals = new Intervals(card);
    assertTrue(Intervals.isAllowed(intervals.of("a", CONFIGURED)));
    intervals.store("a", CONFIGURED, Duration.ofSeconds(7));
    assertEquals(Duration.ofSeconds(7), new Intervals(card).of("a", CONFIGURED));

    new LastCommands(card).put("a", STAMP);
    assertEquals(Optional.of(STAMP), new LastCommands(card).of("a"));

    Governor governor =
        new Governor(
            new RadioProfile("test", 255, size -> 1000, 0, true, new AirtimeRule("band", 0.01)),
            card,
            new Timers(() -> 0),
            new Counters());
    assertFalse(governor.tryCharge(9_000_001), "more than a quarter of an hour's budget");
  }
}
