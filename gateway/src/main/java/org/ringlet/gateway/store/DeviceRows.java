package org.ringlet.gateway.store;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;
import org.tinylog.Logger;

/**
 * The table {@code device}, which has each device's last reading and its last fault.
 *
 * <p>Rewriting a row for every reading would cost the card as much as the reading itself. So a row
 * may lag behind a sensor's plain run of readings, for as long as those are in {@link
 * Store#RECENT}. They then tell all that has changed, and whoever reads the row catches up.
 */
record DeviceRows(Database database) {
  private static final String OF_DEVICE = "node = ? AND device = ? AND NOT faulty";

  /** One quantity of a recent reading. */
  private record Row(String id, String quantity, double value, long timeMs, boolean uncertain) {}

  /** {@code inRecent} says that the reading's own rows are about to go into the recent table. */
  void put(ReadingMessage reading, boolean inRecent, long nowMs) throws IOException {
    String node = reading.address().toString();
    database.update(
        "DELETE FROM device WHERE node = ? AND device = ? AND faulty", node, reading.device());
    if (!inRecent || !followsPlainly(reading)) {
      write(reading, nowMs);
    }
  }

  private void write(ReadingMessage reading, long nowMs) throws IOException {
    database.update(
        "INSERT INTO device VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET reading = ?4, stored_ms = ?5",
        reading.address().toString(),
        reading.device(),
        reading.fault() != null,
        Json.bytes(reading),
        nowMs);
  }

  /** Whether catching up from the stored row would give exactly this reading. */
  private boolean followsPlainly(ReadingMessage reading) throws IOException {
    return !reading.values().isEmpty()
        && select(OF_DEVICE, reading.address().toString(), reading.device()).stream()
            .anyMatch(
                stored ->
                    isLaterInStream(reading.id(), stored)
                        && stored.values().keySet().equals(reading.values().keySet())
                        && reading.equals(
                            stored.succeededBy(
                                reading.id(),
                                reading.time(),
                                reading.timeUncertain(),
                                reading.values())));
  }

  private static boolean isLaterInStream(String id, ReadingMessage than) {
    ReadingMessage later = than.succeededBy(id, than.time(), false, than.values());
    return !than.stream().isEmpty()
        && later.stream().equals(than.stream())
        && later.hasHigherSequence(than);
  }

  /** Every row as it should be, with the faults last. */
  List<ReadingMessage> latest() throws IOException {
    Map<List<String>, List<Row>> recent = recentRows();
    return select("true ORDER BY faulty").stream().map(stored -> caughtUp(stored, recent)).toList();
  }

  /** By node and device. */
  private Map<List<String>, List<Row>> recentRows() throws IOException {
    Map<List<String>, List<Row>> recent = new HashMap<>();
    database.each(
        "SELECT node, device, reading_id, quantity, value, time_ms, time_uncertain FROM %s WHERE value IS NOT NULL"
            .formatted(Store.RECENT),
        row ->
            recent
                .computeIfAbsent(
                    List.of(row.getString(1), row.getString(2)), key -> new ArrayList<>())
                .add(
                    new Row(
                        row.getString(3),
                        row.getString(4),
                        row.getDouble(5),
                        row.getLong(6),
                        row.getBoolean(7))));
    return recent;
  }

  private static ReadingMessage caughtUp(
      ReadingMessage stored, Map<List<String>, List<Row>> recent) {
    ReadingMessage latest = stored;
    for (Row row :
        recent.getOrDefault(List.of(stored.address().toString(), stored.device()), List.of())) {
      if (stored.values().containsKey(row.quantity)
          && (row.id.equals(latest.id()) || isLaterInStream(row.id, latest))
          && !row.id.equals(stored.id())) {
        Map<String, Double> values = new LinkedHashMap<>(latest.values());
        values.put(row.quantity, row.value);
        latest =
            stored.succeededBy(row.id, Instant.ofEpochMilli(row.timeMs), row.uncertain, values);
      }
    }
    return latest;
  }

  /** Brings the rows up to date, before the recent readings are filed. */
  void catchUp(long nowMs) throws IOException {
    Map<List<String>, List<Row>> recent = recentRows();
    for (List<String> device : recent.keySet()) {
      for (ReadingMessage stored : select(OF_DEVICE, device.toArray())) {
        ReadingMessage latest = caughtUp(stored, recent);
        if (!latest.equals(stored)) {
          write(latest, nowMs);
        }
      }
    }
  }

  void forget(Address node) throws IOException {
    database.update("DELETE FROM device WHERE node = ?", node.toString());
  }

  private List<ReadingMessage> select(String condition, Object... values) throws IOException {
    List<ReadingMessage> readings = new ArrayList<>();
    database.each(
        "SELECT reading FROM device WHERE " + condition,
        row -> {
          try {
            readings.add(Json.parse(row.getBytes(1), ReadingMessage.class));
          } catch (MalformedException e) {
            Logger.warn("{}: skipped a damaged record of a device", Store.FILE);
          }
        },
        values);
    return readings;
  }
}
