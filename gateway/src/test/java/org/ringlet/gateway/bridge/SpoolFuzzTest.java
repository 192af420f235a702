package org.ringlet.gateway.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.clock.ClockTrust;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.hal.FileStorage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.install.Folders;

/** Whatever a spool's file or a row of the history holds is read or refused. */
class SpoolFuzzTest {
  private static final ReadingMessage READING = Samples.reading(2, 0, Samples.START, 20);

  static Stream<byte[]> records() {
    StateMessage state = Samples.state(2, 0, Samples.START, 1);
    return Stream.of(
        new WireWriter()
            .u8(0)
            .bytes(Json.bytes(new Spool.Marks(7, Map.of("a", 9L), ClockTrust.Memory.NONE)))
            .toBytes(),
        new WireWriter().u8(0).bytes("{}".getBytes(UTF_8)).toBytes(),
        new WireWriter().u8(1).i64(3).bytes(Json.bytes(READING)).toBytes(),
        new WireWriter()
            .u8(2)
            .i64(-1)
            .bytes(Json.bytes(new ClockNotice(1, "a", new Address(1), 5)))
            .toBytes(),
        Json.bytes(state),
        Json.bytes(new Tombstone(1, Samples.START, state)));
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void records(byte[] bytes) throws IOException {
    for (Class<?> type : List.of(StateMessage.class, ReadingMessage.class, Tombstone.class)) {
      try {
        assertNotNull(Json.bytes(Json.parse(bytes, type)));
      } catch (MalformedException refusal) {
        assertNotNull(refusal.getMessage());
      }
    }
    Path folder = Files.createTempDirectory("spool");
    try {
      new Journal(FileStorage.at(folder), "0".repeat(15), 2, new Counters())
          .replace(List.of(Arrays.copyOf(bytes, Math.min(bytes.length, 4096))));
      Spool spool = new Spool(folder);
      long position = spool.end();
      spool.add(List.of(READING));
      assertEquals(
          List.of(new Spool.Entry(position, READING)), new Spool(folder).from(position, 9));
    } finally {
      Folders.delete(folder);
    }
  }
}
