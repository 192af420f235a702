package org.ringlet.gateway.store;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.gateway.Samples.START;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.node.api.Address;

class SummariesTest {
  private static final Duration DAY = Duration.ofDays(1);
  private static final Retention FOR_EVER = Retention.of(DAY.multipliedBy(10_000));
  private static final Address NODE = new Address(2);
  private static final Instant EARLIEST = Instant.ofEpochMilli(Long.MIN_VALUE);
  private static final Instant LATEST = Instant.ofEpochMilli(Long.MAX_VALUE);

  @TempDir Path folder;

  private Database read() throws IOException {
    return Database.openForReading(folder.resolve(Store.FILE), Schema.MIGRATIONS.size());
  }

  private long number(String query) throws IOException {
    try (Database database = read()) {
      return database.list(query, row -> row.getLong(1)).get(0);
    }
  }

  private static void prune(Store store, Instant now, Retention retention) throws IOException {
    for (boolean more = true; more; ) {
      more = store.prune(now, retention);
    }
  }

  /** What a long chart is drawn from must add up, period by period, to what is stored. */
  private void assertChartHasWhatIsStored(Instant from, Instant to) throws IOException {
    String byPeriod =
        """
        WITH source (device, quantity, unit, time_ms, mean, min, max, count) AS (%s)
        SELECT json_array(max(time_ms), round(sum(mean * count), 3), min(min), max(max), sum(count))
        FROM source GROUP BY %s ORDER BY max(time_ms)""";
    String stored =
        """
        SELECT device, quantity, unit, time_ms, value, value, value, 1 FROM reading
        WHERE %1$s AND value IS NOT NULL
        UNION ALL SELECT device, quantity, unit, time_ms, mean, min, max, count FROM hourly_reading
        WHERE %1$s""";
    History.Range range = new History.Range(NODE, from, to);
    String period = Schema.periodOf("time_ms");
    try (Database database = read()) {
      assertEquals(
          database.list(
              byPeriod.formatted(stored.formatted(range.condition()), period),
              row -> row.getString(1),
              range.values()),
          database.list(
              byPeriod.formatted(Summaries.CHART_ROWS, period),
              row -> row.getString(1),
              range.values()));
    }
  }

  @Test
  void aChartFollowsLateReadingsCorrectedClocksAndPruning() throws IOException {
    long seed = Long.getLong("seed", 1);
    System.out.println("seed " + seed);
    Random random = new Random(seed);
    // As a board without a clock has it, so that some readings are from before 1970.
    Instant now = Instant.EPOCH;
    int sequence = 0;
    try (Store store = new Store(folder)) {
      for (int round = 0; round < 120; round++) {
        now = now.plusSeconds(random.nextInt(20_000));
        Store.Batch batch = new Store.Batch();
        for (int left = random.nextInt(30); left > 0; left--) {
          Instant time = now.minusSeconds(random.nextInt(random.nextInt(9) == 0 ? 500_000 : 9000));
          int node = 2 + random.nextInt(2);
          batch.readings.add(
              (random.nextInt(20) == 0
                      ? Samples.fault(node, sequence++, time)
                      : Samples.reading(node, sequence++, time, random.nextInt(40)))
                  .datedBy("clock-" + round / 10, false));
        }
        if (random.nextInt(15) == 0) {
          batch.notices.add(new ClockNotice(1, "clock-" + round / 11, new Address(1), 20_000_000));
        }
        store.write(batch, now);
        if (random.nextInt(4) == 0) {
          store.prune(now, new Retention(DAY.multipliedBy(3), DAY.multipliedBy(8), Long.MAX_VALUE));
        }
        assertChartHasWhatIsStored(EARLIEST, LATEST);
        Instant from = now.minusSeconds(random.nextInt(800_000));
        assertChartHasWhatIsStored(from, from.plusSeconds(random.nextInt(200_000)));
      }
      assertTrue(number("SELECT count(*) FROM summary") > 0);
      prune(store, now.plus(DAY.multipliedBy(2)), new Retention(DAY, DAY, Long.MAX_VALUE));
    }
    assertEquals(0, number("SELECT count(*) FROM summary"), "they go with their readings");
  }

  /** A reading every half hour, with one peak. */
  private void storeDays(int days) throws IOException {
    Store.Batch batch = new Store.Batch();
    for (int i = 0; i < 48 * days; i++) {
      batch.readings.add(Samples.reading(2, i, START.plusSeconds(1800L * i), i == 77 ? 99 : i % 9));
    }
    try (Store store = new Store(folder)) {
      store.write(batch, START);
      prune(store, START, FOR_EVER);
    }
  }

  @Test
  void aLongChartKeepsItsPeakAndItsEnd() throws IOException {
    storeDays(90);
    History history = new History(folder);
    List<List<Number>> exact = history.series(NODE, EARLIEST, LATEST).get(0).points();
    List<List<Number>> coarse = history.coarseSeries(NODE, EARLIEST, LATEST).get(0).points();
    assertEquals(2 * 90, coarse.size(), "a point for each half day");
    assertEquals(exact.get(exact.size() - 1).get(0), coarse.get(coarse.size() - 1).get(0));
    assertEquals(1, coarse.stream().filter(point -> point.get(3).intValue() == 99).count());
  }

  @Test
  void aYoungNodesChartOfTheYearIsExact() throws IOException {
    storeDays(10);
    History history = new History(folder);
    assertEquals(
        history.series(NODE, EARLIEST, LATEST), history.coarseSeries(NODE, EARLIEST, LATEST));
  }

  @Test
  void aSalvagedHistoryGetsItsSummariesBack() throws IOException {
    storeDays(10);
    Salvage.replace(folder.resolve(Store.FILE), Schema.MIGRATIONS);
    assertChartHasWhatIsStored(EARLIEST, LATEST);
    try (Store store = new Store(folder)) {
      prune(store, START, FOR_EVER);
    }
    assertEquals(480, number("SELECT sum(count) FROM summary"));
  }

  @Test
  void aReleasedHistoryGetsSummaries() throws IOException {
    Files.copy(
        Path.of("../compat/samples/farm/barn/state/gateway/history.db"),
        folder.resolve(Store.FILE));
    try (Store store = new Store(folder)) {
      prune(store, START, FOR_EVER);
    }
    long values = number("SELECT count(value) FROM reading");
    assertTrue(values > 0);
    assertEquals(values, number("SELECT sum(count) FROM summary"));
  }
}
