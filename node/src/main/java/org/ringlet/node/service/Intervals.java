package org.ringlet.node.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.tinylog.Logger;

/**
 * The sensors' intervals as set over CoAP, on the node's storage. Each holds only while the
 * configuration says what it said then, so that whichever was changed last wins.
 */
final class Intervals {
  private static final int VERSION = 1;

  private static final Duration SHORTEST = Duration.ofSeconds(1);
  private static final Duration LONGEST = Duration.ofDays(7);

  private record Choice(long configuredMs, long chosenMs) {}

  private final Journal journal;
  private Map<String, Choice> choices = new TreeMap<>();
  private boolean unreadable;

  Intervals(Storage storage) {
    journal = new Journal(storage, "intervals", VERSION, new Counters());
    try {
      journal.read().forEach(this::restore);
    } catch (IOException e) {
      unreadable = true;
      Logger.warn("using the configured intervals: {}", e.getMessage());
    }
  }

  private void restore(byte[] record) {
    try {
      WireReader in = new WireReader(record);
      Choice choice = new Choice(in.i64(), in.i64());
      WireReader.require(isAllowed(Duration.ofMillis(choice.chosenMs)), "no interval");
      choices.put(new String(in.rest(), UTF_8), choice);
    } catch (MalformedException e) {
      Logger.warn("skipped a damaged record of the stored intervals");
    }
  }

  static boolean isAllowed(Duration interval) {
    return interval.compareTo(SHORTEST) >= 0 && interval.compareTo(LONGEST) <= 0;
  }

  Duration of(String sensor, Duration configured) {
    Choice choice = choices.get(sensor);
    return choice != null && choice.configuredMs == configured.toMillis()
        ? Duration.ofMillis(choice.chosenMs)
        : configured;
  }

  /** Changes nothing if it throws. */
  void store(String sensor, Duration configured, Duration chosen) throws IOException {
    if (unreadable) {
      throw new IOException("the stored intervals could not be read");
    }
    Map<String, Choice> changed = new TreeMap<>(choices);
    changed.put(sensor, new Choice(configured.toMillis(), chosen.toMillis()));
    List<byte[]> records = new ArrayList<>();
    changed.forEach(
        (name, choice) ->
            records.add(
                new WireWriter()
                    .i64(choice.configuredMs)
                    .i64(choice.chosenMs)
                    .bytes(name.getBytes(UTF_8))
                    .toBytes()));
    journal.replace(records);
    choices = changed;
  }
}
