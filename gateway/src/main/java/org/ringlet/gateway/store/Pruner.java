package org.ringlet.gateway.store;

import java.io.IOException;
import java.time.Instant;
import java.util.List;

/**
 * Deletes the oldest rows of the history, a batch at a time, within its caller's transaction.
 * Readings become hourly figures only here, so those cost the usual commit nothing.
 */
record Pruner(Database database, Retention retention) {
  private static final String HOURLY = "hourly_reading";
  private static final List<String> WHOLE_TABLES =
      List.of(Store.FILED, "topology", "signal", "event");
  private static final int EXPIRE_ROWS = 20_000;

  /** Few enough that the smallest cap does not lose much more than it must. */
  private static final int TRIM_ROWS = 2000;

  /** Rows lie in the order of storing, but for those that release 0.1.0 dated ahead. */
  private static final String OLDEST =
      """
      FROM %1$s WHERE stored_ms < ?1 AND rowid IN (
        SELECT rowid FROM %1$s WHERE stored_ms <= ?2 ORDER BY rowid LIMIT ?3)""";

  /** An hour may be split between two batches, and a reading may have come days late. */
  private static final String SUMMARISE =
      """
      INSERT INTO hourly_reading
      SELECT node, time_ms / 3600000 * 3600000, device, quantity, unit,
        min(value), avg(value), max(value), count(*), max(stored_ms)
      %s AND value IS NOT NULL GROUP BY 2, 1, 3, 4, 5
      ON CONFLICT DO UPDATE SET
        min = min(min, excluded.min), max = max(max, excluded.max),
        mean = mean + (excluded.mean - mean) * excluded.count / (count + excluded.count),
        count = count + excluded.count"""
          .formatted(OLDEST.formatted(Store.FILED));

  /** Returns whether anything was older than the retention. */
  boolean expire(Instant now) throws IOException {
    long nowMs = now.toEpochMilli();
    long beforeMs = nowMs - retention.whole().toMillis();
    int rows = database.update("DELETE FROM forgotten WHERE stored_ms < ?", beforeMs);
    for (String table : WHOLE_TABLES) {
      rows += deleteOldest(table, beforeMs, nowMs, EXPIRE_ROWS);
    }
    // Figures that were made earlier are not lost to a configuration that no longer asks for any.
    if (keepsHours()) {
      rows += deleteOldest(HOURLY, nowMs - retention.hourly().toMillis(), nowMs, EXPIRE_ROWS);
    }
    return rows > 0;
  }

  /**
   * Returns whether the store was over its cap, and has lost rows. The file does not shrink, but
   * new rows take the pages that this frees.
   */
  boolean trim() throws IOException {
    long usedBytes =
        number(
            """
        SELECT (page_count - freelist_count) * page_size
        FROM pragma_page_count, pragma_freelist_count, pragma_page_size""");
    if (usedBytes <= retention.maxBytes()) {
      return false;
    }
    // Hourly figures are always the oldest rows, so they go only once they outnumber the readings.
    return (rowsIn(HOURLY) > rowsIn(Store.FILED) && trim(List.of(HOURLY))) || trim(WHOLE_TABLES);
  }

  /** Each table offers a batch, and the earliest end of those holds for all of them. */
  private boolean trim(List<String> tables) throws IOException {
    long untilMs = Long.MAX_VALUE;
    for (String table : tables) {
      String batch = "SELECT stored_ms FROM " + table + " ORDER BY rowid LIMIT 1 OFFSET ?";
      for (long endMs : database.list(batch, row -> row.getLong(1), TRIM_ROWS - 1)) {
        untilMs = Math.min(untilMs, endMs);
      }
    }
    int rows = 0;
    for (String table : untilMs == Long.MAX_VALUE ? List.<String>of() : tables) {
      rows += deleteOldest(table, untilMs + 1, Long.MAX_VALUE, TRIM_ROWS);
    }
    return rows > 0;
  }

  private int deleteOldest(String table, long beforeMs, long nowMs, int limit) throws IOException {
    if (table.equals(Store.FILED) && keepsHours()) {
      database.update(SUMMARISE, beforeMs, nowMs, limit);
    }
    return database.update("DELETE " + OLDEST.formatted(table), beforeMs, nowMs, limit);
  }

  private boolean keepsHours() {
    return !retention.hourly().isZero();
  }

  /**
   * Near enough, and without reading them. The first batch does not count: rows that are dated
   * ahead stay there, and the rowids that have gone between them would pass for rows.
   */
  private long rowsIn(String table) throws IOException {
    return number(
        "SELECT (SELECT max(rowid) FROM %1$s) - (SELECT rowid FROM %1$s ORDER BY rowid LIMIT 1 OFFSET %2$s)"
            .formatted(table, TRIM_ROWS - 1));
  }

  private long number(String query) throws IOException {
    return database.list(query, row -> row.getLong(1)).get(0);
  }
}
