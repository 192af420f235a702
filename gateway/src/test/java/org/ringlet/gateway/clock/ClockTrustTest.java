package org.ringlet.gateway.clock;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClockTrustTest {
  private static final Duration DAYS = Duration.ofDays(3);
  private static final Duration YEAR = Duration.ofDays(365);

  private final Map<String, Duration> doubts = new HashMap<>();
  private Instant now = Instant.parse("2026-05-01T12:00:00Z");
  private ClockTrust trust = new ClockTrust(ClockTrust.Memory.NONE, now, doubts::put);

  private void run(Duration time) {
    now = now.plus(time);
    trust.update(new WallClock.Tick(now, Duration.ZERO), false);
  }

  /** Each of these returns the setting that it ends. */
  private String step(Duration step, boolean synchronised) {
    run(Duration.ofMinutes(1));
    String ended = trust.setting();
    now = now.plus(step);
    trust.update(new WallClock.Tick(now, step), synchronised);
    return ended;
  }

  private String restart(Duration shift) {
    run(Duration.ofMinutes(1));
    String ended = trust.setting();
    now = now.plus(shift);
    trust = new ClockTrust(trust.memory(), now, doubts::put);
    return ended;
  }

  @Test
  void aStartThatIsBehindIsInDoubtAndThenCorrected() {
    restart(DAYS.negated());
    assertTrue(trust.isInDoubt());
    String behind = step(DAYS, false);
    assertFalse(trust.isInDoubt());
    assertEquals(Map.of(behind, DAYS), doubts);
  }

  @Test
  void oneStartAYearAheadLeavesNoDoubtOnOthers() {
    restart(YEAR);
    assertTrue(trust.isInDoubt());
    restart(YEAR.negated());
    assertFalse(trust.isInDoubt());
    assertEquals(Map.of(), doubts);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aStepMovesBelievedTimesOnlyOnATimeServersWord(boolean synchronised) {
    String before = step(DAYS, synchronised);
    assertEquals(Map.of(before, synchronised ? DAYS : Duration.ZERO), doubts);
  }

  @Test
  void aWrongStepIsFoundOutAcrossRestarts() {
    String right = step(DAYS, false);
    String wrong = restart(Duration.ZERO);
    String stillWrong = restart(DAYS.negated());
    assertEquals(Set.of(right, wrong, stillWrong), doubts.keySet());
    assertFalse(trust.isInDoubt());
  }

  @Test
  void aClockThatNobodyCorrectsIsBelievedAfterADayOfRunning() {
    restart(YEAR);
    run(Duration.ofHours(13));
    restart(Duration.ofHours(11));
    assertTrue(trust.isInDoubt());
    run(Duration.ofHours(13));
    assertFalse(trust.isInDoubt());
  }
}
