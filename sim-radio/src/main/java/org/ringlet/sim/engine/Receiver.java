package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Conditions;

/** One board's antenna on a shared channel: which signals it notices, and which survive. */
final class Receiver {
  private static final double CAPTURE_DB = 6;
  private static final double CAPTURE_RATIO = Signal.powerRatio(CAPTURE_DB);

  private final SharedMedium.Timing timing;
  private final Conditions conditions;
  private final double sensitivityDbm;
  private final List<Signal> arriving = new ArrayList<>();
  private long deafUntilUs;

  /** When it can first send after the last frame that it took. */
  long readyAtUs;

  Receiver(SharedMedium.Timing timing, Conditions conditions, double sensitivityDbm) {
    this.timing = timing;
    this.conditions = conditions;
    this.sensitivityDbm = sensitivityDbm;
  }

  /** Carrier sense. */
  boolean isBusy(long nowUs, RandomGenerator random) {
    for (Signal signal : arriving) {
      if (signal.audible
          && signal.startUs + timing.detectUs() <= nowUs
          && !escapesSensing(signal, nowUs, random)) {
        return true;
      }
    }
    return false;
  }

  private boolean escapesSensing(Signal signal, long nowUs, RandomGenerator random) {
    if (conditions.has(Condition.SENSE_MARGIN_DB)
        && signal.dbm < sensitivityDbm + conditions.get(Condition.SENSE_MARGIN_DB)) {
      return true;
    }
    return conditions.has(Condition.SENSE_MISS)
        && nowUs > signal.startUs + timing.preambleUs()
        && random.nextDouble() < conditions.get(Condition.SENSE_MISS);
  }

  /** A radio that sends hears nothing. */
  void onSending(long nowUs, long endUs) {
    deafUntilUs = endUs + timing.deafUs();
    for (Signal signal : arriving) {
      if (signal.endUs > nowUs) {
        signal.miss();
      }
    }
  }

  void onStart(Signal signal) {
    if (deafUntilUs > signal.startUs) {
      signal.miss();
    }
    boolean summed = conditions.has(Condition.SUMMED_INTERFERENCE) && !Double.isNaN(signal.dbm);
    for (int i = 0; i < arriving.size(); i++) {
      Signal earlier = arriving.get(i);
      if (earlier.endUs > signal.startUs) {
        if (holdsLock(earlier, signal)) {
          signal.miss();
        }
        if (!summed) {
          collide(earlier, signal);
        }
      }
    }
    arriving.add(signal);
    if (summed && arriving.size() > 1) {
      sumInterference(signal.startUs);
    }
  }

  void onEnd(Signal signal) {
    arriving.remove(signal);
  }

  private boolean holdsLock(Signal earlier, Signal later) {
    long lockedAtUs = earlier.startUs + timing.preambleUs();
    return conditions.has(Condition.RECEIVER_LOCK)
        && earlier.path != null
        && earlier.dbm >= sensitivityDbm
        && lockedAtUs <= later.startUs
        && earlier.wasIntactUntil(lockedAtUs)
        && !endsEarlyInPreamble(earlier, later);
  }

  private boolean endsEarlyInPreamble(Signal interferer, Signal wanted) {
    return interferer.endUs <= wanted.startUs + timing.graceUs();
  }

  private void collide(Signal earlier, Signal later) {
    // NaN for links from a table, which makes every comparison false.
    double leadDb = later.dbm - earlier.dbm;
    if (!(leadDb <= -CAPTURE_DB)) {
      earlier.garble(later.startUs);
    }
    if (Double.isNaN(leadDb) || (leadDb < CAPTURE_DB && !endsEarlyInPreamble(earlier, later))) {
      later.miss();
    }
  }

  /** The sum rises only when a signal starts, so those are the moments to look at it. */
  private void sumInterference(long nowUs) {
    for (int i = 0; i < arriving.size(); i++) {
      Signal wanted = arriving.get(i);
      if (wanted.isIntact() && wanted.endUs > nowUs) {
        double othersMw = 0;
        for (int j = 0; j < arriving.size(); j++) {
          Signal other = arriving.get(j);
          if (j != i && other.endUs > nowUs && !endsEarlyInPreamble(other, wanted)) {
            othersMw += other.milliwatts();
          }
        }
        if (wanted.milliwatts() < CAPTURE_RATIO * othersMw) {
          wanted.garble(nowUs);
        }
      }
    }
  }
}
