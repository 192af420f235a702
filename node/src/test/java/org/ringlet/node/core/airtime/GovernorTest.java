package org.ringlet.node.core.airtime;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;

class GovernorTest {
  private static final AirtimeRule ONE_PERCENT = new AirtimeRule("test", 0.01);
  private static final long BUDGET_US = 36_000_000;

  private final HandClock clock = new HandClock();
  private final Timers timers = new Timers(clock);
  private final Storage card = new MemoryStorage();

  private Governor boot(Storage storage) {
    return new Governor(
        new RadioProfile("test", 255, bytes -> 1000, 0, true, ONE_PERCENT),
        storage,
        timers,
        new Counters());
  }

  private void pass(long us) {
    clock.nowUs += us;
    timers.readClock();
  }

  @ParameterizedTest(name = "seed {0}, a reboot every {1} tries")
  @CsvSource({"1, 3", "2, 200", "3, 1000000"})
  void noHourExceedsTheBudgetHoweverGreedyTheNode(long seed, int triesPerBoot) {
    RandomGenerator random = new SplittableRandom(seed);
    Governor governor = boot(card);
    ArrayDeque<long[]> lastHour = new ArrayDeque<>();
    long usedUs = 0;
    long worstUs = 0;
    while (clock.nowUs < 12 * Pace.HOUR_US) {
      pass(random.nextInt(5000) == 0 ? Pace.HOUR_US : random.nextLong(2_000_000));
      governor = random.nextInt(triesPerBoot) == 0 ? boot(card) : governor;
      long airtimeUs = random.nextLong(40_000, 400_000);
      if (governor.tryCharge(airtimeUs)) {
        lastHour.add(new long[] {clock.nowUs, airtimeUs});
        usedUs += airtimeUs;
        while (lastHour.getFirst()[0] <= clock.nowUs - Pace.HOUR_US) {
          usedUs -= lastHour.remove()[1];
        }
        worstUs = Math.max(worstUs, usedUs);
      }
    }
    assertTrue(worstUs <= BUDGET_US, worstUs + " us in one hour");
    assertTrue(worstUs > (triesPerBoot > 100 ? 0.7 : 0.05) * BUDGET_US, "only " + worstUs + " us");
  }

  @Test
  void aRebootDoesNotRefillTheBucket() {
    Governor governor = boot(card);
    while (governor.tryCharge(100_000)) {}
    assertFalse(boot(card).tryCharge(100_000));
  }

  @Test
  void aDamagedRecordCountsAsAnEmptyBucket() throws IOException {
    card.replace("airtime-test", new byte[] {1, 2, 3});
    assertFalse(boot(card).tryCharge(50_000));
  }

  @Test
  void dataHasToWaitLongBeforeAcknowledgementsDo() {
    Governor governor = boot(card);
    while (governor.waitUs(100_000, Priority.DATA) == 0) {
      assertTrue(governor.tryCharge(100_000));
    }
    assertTrue(governor.shortfallUs() > 0);
    assertEquals(0, governor.waitUs(100_000, Priority.ROUTING));
    pass(governor.waitUs(100_000, Priority.DATA));
    assertEquals(0, governor.waitUs(100_000, Priority.DATA));
  }
}
