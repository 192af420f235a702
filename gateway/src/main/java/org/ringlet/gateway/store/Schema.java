package org.ringlet.gateway.store;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tables of {@code history.db}, as the steps that lead from each version to the next. */
final class Schema {
  /** Stored files have this in their triggers, so a change needs a migration. */
  static final long SUMMARY_PERIOD_MS = 6 * 3_600_000;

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
                stored_ms INTEGER NOT NULL)"""),
          List.of(
              "ALTER TABLE reading ADD COLUMN clock TEXT",
              "CREATE TABLE doubted_clock (clock TEXT PRIMARY KEY, shift_ms INTEGER NOT NULL)",
              """
              CREATE TABLE device (
                node TEXT NOT NULL,
                device TEXT NOT NULL,
                faulty INTEGER NOT NULL,
                reading BLOB NOT NULL,
                stored_ms INTEGER NOT NULL,
                PRIMARY KEY (node, device, faulty))""",
              """
              CREATE TABLE forgotten (
                node TEXT PRIMARY KEY,
                tombstone BLOB NOT NULL,
                stored_ms INTEGER NOT NULL)""",
              "CREATE TABLE steady_clock (time_ms INTEGER NOT NULL)"),
          List.of(
              "ALTER TABLE reading RENAME TO filed_reading",
              "CREATE TABLE recent_reading AS SELECT * FROM filed_reading WHERE false",
              "CREATE VIEW reading AS SELECT * FROM filed_reading UNION ALL SELECT * FROM recent_reading"),
          List.of(
              """
              CREATE TABLE signal (
                node TEXT NOT NULL, neighbour TEXT NOT NULL, time_ms INTEGER NOT NULL,
                rssi_dbm REAL NOT NULL, snr_db REAL NOT NULL, margin_db REAL NOT NULL,
                stored_ms INTEGER NOT NULL)""",
              "CREATE INDEX signal_by_node ON signal (node, time_ms)",
              """
              CREATE TABLE hourly_reading (
                node TEXT NOT NULL, time_ms INTEGER NOT NULL, device TEXT NOT NULL,
                quantity TEXT NOT NULL, unit TEXT NOT NULL, min REAL NOT NULL, mean REAL NOT NULL,
                max REAL NOT NULL, count INTEGER NOT NULL, stored_ms INTEGER NOT NULL,
                UNIQUE (node, time_ms, device, quantity, unit))"""),
          List.of(
              "CREATE INDEX event_by_kind ON event (kind)",
              """
              CREATE TABLE summary (
                node TEXT NOT NULL, start_ms INTEGER NOT NULL, device TEXT NOT NULL,
                quantity TEXT NOT NULL, unit TEXT NOT NULL, last_ms INTEGER NOT NULL,
                mean REAL, min REAL NOT NULL, max REAL NOT NULL, count INTEGER NOT NULL,
                PRIMARY KEY (node, start_ms, device, quantity, unit)) WITHOUT ROWID""",
              """
              CREATE TABLE stale_summary (
                start_ms INTEGER NOT NULL, node TEXT NOT NULL,
                PRIMARY KEY (start_ms, node)) WITHOUT ROWID""",
              markStale("filed_reading"),
              markStale("hourly_reading"),
              markStaleAfter("INSERT", "filed_reading", "new"),
              markStaleAfter("UPDATE", "filed_reading", "old", "new"),
              markStaleAfter("DELETE", "filed_reading", "old"),
              markStaleAfter("INSERT", "hourly_reading", "new"),
              markStaleAfter("UPDATE", "hourly_reading", "old", "new"),
              markStaleAfter("DELETE", "hourly_reading", "old")));

  private Schema() {}

  /** SQL for the start of the summaries' period that has this time, also before 1970. */
  static String periodOf(String timeMs) {
    return "(%1$s - (%1$s %% %2$s + %2$s) %% %2$s)".formatted(timeMs, SUMMARY_PERIOD_MS);
  }

  private static String markStale(String table) {
    return "INSERT OR IGNORE INTO stale_summary SELECT %s, node FROM %s"
        .formatted(periodOf("time_ms"), table);
  }

  /** Not with OR IGNORE, which an upsert that fires the trigger would override. */
  private static String markStaleAfter(String change, String table, String... rows) {
    return "CREATE TRIGGER %1$s_%2$s AFTER %2$s ON %1$s BEGIN INSERT INTO stale_summary VALUES %3$s ON CONFLICT DO NOTHING; END"
        .formatted(
            table,
            change,
            Stream.of(rows)
                .map(row -> "(%s, %s.node)".formatted(periodOf(row + ".time_ms"), row))
                .collect(Collectors.joining(", ")));
  }
}
