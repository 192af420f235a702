package org.ringlet.gateway.store;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;

/** Writes the collector's history. {@link History} reads it. */
public final class Store implements AutoCloseable {
  public static final String FILE = "history.db";

  /** A release may only add to this list. */
  static final List<List<String>> MIGRATIONS =
      List.of(
          List.of(
              """
      CREATE TABLE reading (
        reading_id TEXT NOT NULL, node TEXT NOT NULL, device TEXT NOT NULL,
        quantity TEXT NOT NULL, value REAL, unit TEXT NOT NULL, text TEXT,
        time_ms INTEGER NOT NULL, time_uncertain INTEGER NOT NULL, stored_ms INTEGER NOT NULL,
        UNIQUE (reading_id, quantity))""",
              "CREATE INDEX reading_by_node ON reading (node, time_ms)",
              """
      CREATE TABLE topology (
        node TEXT NOT NULL, time_ms INTEGER NOT NULL, state BLOB NOT NULL,
        stored_ms INTEGER NOT NULL)""",
              "CREATE INDEX topology_by_node ON topology (node, time_ms)",
              """
      CREATE TABLE event (
        node TEXT NOT NULL, name TEXT NOT NULL, time_ms INTEGER NOT NULL, kind TEXT NOT NULL,
        text TEXT NOT NULL, stored_ms INTEGER NOT NULL)""",
              "CREATE INDEX event_by_node ON event (node)",
              """
      CREATE TABLE node (
        node TEXT PRIMARY KEY, name TEXT NOT NULL, state BLOB NOT NULL,
        stored_ms INTEGER NOT NULL)"""));

  private static final int PRUNE_ROWS = 20_000;

  /** What goes into one transaction. */
  public static final class Batch {
    public final List<ReadingMessage> readings = new ArrayList<>();
    public final Map<Address, StateMessage> latestStates = new HashMap<>();
    public final List<StateMessage> changedStates = new ArrayList<>();
    public final List<Event> events = new ArrayList<>();

    public final Set<Address> forgotten = new HashSet<>();

    public boolean isEmpty() {
      return forgotten.isEmpty()
          && readings.isEmpty()
          && latestStates.isEmpty()
          && events.isEmpty();
    }
  }

  private final Database database;

  public Store(Path directory) throws IOException {
    database = Database.open(directory.resolve(FILE), MIGRATIONS);
  }

  /** Returns how many of the readings the store did not have before. */
  public int write(Batch batch, Instant now) throws IOException {
    long nowMs = now.toEpochMilli();
    return database.transaction(
        () -> {
          for (Address node : batch.forgotten) {
            database.update("DELETE FROM node WHERE node = ?", node.toString());
          }
          for (StateMessage state : batch.latestStates.values()) {
            database.update(
                "INSERT INTO node VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET name = ?2, state = ?3, stored_ms = ?4",
                state.address().toString(),
                state.name(),
                Json.bytes(state),
                nowMs);
          }
          for (StateMessage state : batch.changedStates) {
            database.update(
                "INSERT INTO topology VALUES (?, ?, ?, ?)",
                state.address().toString(),
                state.time().toEpochMilli(),
                Json.bytes(state),
                nowMs);
          }
          for (Event event : batch.events) {
            database.update(
                "INSERT INTO event VALUES (?, ?, ?, ?, ?, ?)",
                event.address().toString(),
                event.name(),
                event.time().toEpochMilli(),
                event.kind(),
                event.text(),
                nowMs);
          }
          int fresh = 0;
          for (ReadingMessage reading : batch.readings) {
            if (insert(reading, nowMs) > 0) {
              fresh++;
            }
          }
          return fresh;
        });
  }

  private int insert(ReadingMessage reading, long nowMs) throws IOException {
    if (reading.values().isEmpty()) {
      boolean fault = reading.fault() != null;
      return insert(
          reading, fault ? "fault" : "data", null, fault ? reading.fault() : reading.data(), nowMs);
    }
    int rows = 0;
    for (Map.Entry<String, Double> value : reading.values().entrySet()) {
      rows += insert(reading, value.getKey(), value.getValue(), null, nowMs);
    }
    return rows;
  }

  private int insert(
      ReadingMessage reading,
      String quantity,
      @Nullable Double value,
      @Nullable String text,
      long nowMs)
      throws IOException {
    return database.update(
        "INSERT OR IGNORE INTO reading VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        reading.id(),
        reading.address().toString(),
        reading.device(),
        quantity,
        value,
        reading.units().getOrDefault(quantity, ""),
        text,
        reading.time().toEpochMilli(),
        reading.timeUncertain(),
        nowMs);
  }

  /**
   * Deletes some of what was stored before that time, and returns whether more may be left. It goes
   * by the time of storing, so a gateway with a wrong clock loses no readings to it.
   */
  public boolean prune(Instant before) throws IOException {
    long beforeMs = before.toEpochMilli();
    return database.transaction(
        () -> {
          int rows = database.update("DELETE FROM node WHERE stored_ms < ?", beforeMs);
          for (String table : List.of("reading", "topology", "event")) {
            rows +=
                database.update(
                    "DELETE FROM %1$s WHERE rowid < (SELECT min(rowid) FROM %1$s) + ? AND stored_ms < ?"
                        .formatted(table),
                    PRUNE_ROWS,
                    beforeMs);
          }
          return rows > 0;
        });
  }

  @Override
  public void close() {
    database.close();
  }
}
