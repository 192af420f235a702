package org.ringlet.gateway.store;

import java.io.IOException;
import java.time.Duration;
import java.util.List;

/**
 * The table {@code summary}, from which long charts are drawn. Readings lie in the order of
 * storing, so a year of one node's is some 15,000 scattered reads of the card. Its summaries, one
 * for every six hours of each quantity, lie side by side.
 *
 * <p>They hold nothing of their own. Triggers list a node's period in {@code stale_summary} when
 * one of its filed readings or hourly figures comes, goes or changes. Until {@link #refresh} has
 * summed that period up again, a chart reads its rows instead.
 */
record Summaries(Database database) {
  /** The collector takes no messages during a batch. */
  private static final int BATCH_PERIODS = 500;

  /** A shorter chart would show its periods as steps. */
  private static final int MIN_CHART_PERIODS = 80;

  private static final String SUM_UP =
      """
      WITH periods (node, start_ms) AS (VALUES (?, ?))
      INSERT INTO summary
      SELECT node, start_ms, device, quantity, unit,
        max(time_ms), sum(mean * count) / sum(count), min(min), max(max), sum(count)
      FROM (%s) GROUP BY device, quantity, unit"""
          .formatted(rowsOfPeriods());

  /**
   * Stands for all of a node's readings and hourly figures in a {@link History.Range}: the
   * summaries where they are fresh and wholly inside it, and the rows themselves elsewhere.
   */
  static final String CHART_ROWS =
      """
      WITH periods (start_ms, node) AS (
        SELECT start_ms, node FROM stale_summary WHERE node = ?1 AND start_ms BETWEEN ?2 AND ?3
        UNION VALUES (%1$s, ?1), (%2$s, ?1))
      SELECT device, quantity, unit, last_ms, mean, min, max, count FROM summary
      WHERE node = ?1 AND start_ms BETWEEN ?2 AND ?3 AND start_ms NOT IN (SELECT start_ms FROM periods)
      UNION ALL SELECT device, quantity, unit, time_ms, mean, min, max, count FROM (%3$s)
      WHERE time_ms BETWEEN ?2 AND ?3
      UNION ALL SELECT device, quantity, unit, time_ms, value, value, value, 1 FROM recent_reading
      WHERE node = ?1 AND time_ms BETWEEN ?2 AND ?3 AND value IS NOT NULL"""
          .formatted(Schema.periodOf("?2"), Schema.periodOf("?3"), rowsOfPeriods());

  /** CROSS JOIN makes SQLite look up each period, whatever it guesses about their number. */
  private static String rowsOfPeriods() {
    return """
        SELECT node, start_ms, device, quantity, unit, time_ms,
          value AS mean, value AS min, value AS max, 1 AS count
        FROM periods CROSS JOIN filed_reading USING (node) WHERE %1$s AND value IS NOT NULL
        UNION ALL SELECT node, start_ms, device, quantity, unit, time_ms, mean, min, max, count
        FROM periods CROSS JOIN hourly_reading USING (node) WHERE %1$s"""
        .formatted("time_ms >= start_ms AND time_ms < start_ms + " + Schema.SUMMARY_PERIOD_MS);
  }

  /**
   * SQL that rounds a point's length up to whole periods, or to whole days if it is over half a
   * day. Any other length would beat against the daily cycle, and show a ripple that is not there.
   */
  static String wholePeriods(String pointMs) {
    String step =
        "iif(%1$s > %2$s / 2, %2$s, %3$s)"
            .formatted(pointMs, Duration.ofDays(1).toMillis(), Schema.SUMMARY_PERIOD_MS);
    return "(%1$s + %2$s - 1) / %2$s * %2$s".formatted(pointMs, step);
  }

  /**
   * Sums up some stale periods, within its caller's transaction. Returns whether more may be left.
   */
  boolean refresh() throws IOException {
    // Oldest first, which reads the sources in the order in which they lie in the file.
    List<Object[]> periods =
        database.list(
            "SELECT node, start_ms FROM stale_summary ORDER BY start_ms, node LIMIT ?",
            row -> new Object[] {row.getString(1), row.getLong(2)},
            BATCH_PERIODS);
    for (Object[] period : periods) {
      database.update("DELETE FROM summary WHERE node = ? AND start_ms = ?", period);
      database.update(SUM_UP, period);
      database.update("DELETE FROM stale_summary WHERE node = ? AND start_ms = ?", period);
    }
    return periods.size() == BATCH_PERIODS;
  }

  /** Whether the node's summaries span enough of the range to draw its chart from them. */
  boolean canChart(History.Range range) throws IOException {
    String inRange = "FROM summary WHERE node = ?1 AND start_ms BETWEEN ?2 AND ?3";
    long spanMs =
        database
            .list(
                "SELECT (SELECT max(start_ms) %1$s) - (SELECT min(start_ms) %1$s)"
                    .formatted(inRange),
                row -> row.getLong(1),
                range.values())
            .get(0);
    return spanMs >= MIN_CHART_PERIODS * Schema.SUMMARY_PERIOD_MS;
  }
}
