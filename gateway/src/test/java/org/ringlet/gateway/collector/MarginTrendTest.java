package org.ringlet.gateway.collector;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class MarginTrendTest {
  private static Optional<Integer> after(double... marginsDb) {
    MarginTrend trend = new MarginTrend();
    Arrays.stream(marginsDb).forEach(trend::add);
    return trend.usualMarginDb();
  }

  @Test
  void onlyALastingFallToAThinMarginCounts() {
    assertEquals(Optional.of(12), after(12, 12, 12, 12, 5, 5, 5, 5));
    assertEquals(Optional.empty(), after(12, 12, 12, 12, 5, 5, 5, 12, 5), "a dip");
    assertEquals(Optional.empty(), after(18, 18, 18, 18, 11, 11, 11, 11), "still ample");
    assertEquals(Optional.empty(), after(4, 4, 4, 4, 3, 3, 3, 3), "it was never better");
    assertEquals(
        Optional.of(12),
        after(12, 12, 12, 12, 5, 5, 5, 5, 12, 5, 5, 5, 5, 5, 5, 5, 5),
        "it does not become usual");
  }

  @Test
  void leavesThatGrowOverAMonthAreNoticed() {
    assertTrue(
        after(IntStream.range(0, 90).mapToDouble(report -> 15 - report / 6.0).toArray())
            .isPresent());
  }

  @Test
  void theUsualDriftRarelyRaisesAnAlarm() {
    long seed = 17;
    Random random = new Random(seed);
    int links = 100;
    int alarms = 0;
    for (int link = 0; link < links; link++) {
      MarginTrend trend = new MarginTrend();
      for (int report = 0; report < 3 * 365; report++) {
        boolean before = trend.usualMarginDb().isPresent();
        trend.add(8 + 3.5 * random.nextGaussian());
        alarms += !before && trend.usualMarginDb().isPresent() ? 1 : 0;
      }
    }
    System.out.println(
        alarms + " false alarms in a year of " + links + " links, with seed " + seed);
    assertTrue(alarms < links / 10, alarms + " with seed " + seed);
  }
}
