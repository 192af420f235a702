package org.ringlet.node.core.link;

import org.ringlet.node.core.base.Tuning;

/**
 * How often a frame and its acknowledgement get through. The signal's margin gives a first guess,
 * where the radio reports one. The beacons heard each way correct that, and the fate of this node's
 * own frames weighs most while there are some.
 */
final class LinkEstimate {
  /** How many beacons the first guess is worth, with a margin and without. */
  private static final double SIGNAL_WEIGHT = 8;

  private static final double BLIND_WEIGHT = 4;

  /** A longer gap is an outage, which says little about the link now that it is back. */
  private static final int MAX_BEACON_GAP = 12;

  private static final double TRIES_PER_BEACON_REMEMBERED = 2.5;
  private static final int SIGNALS_REMEMBERED = 32;

  /** How much levels are taken to scatter until some have been seen, and a receiver's own share. */
  private static final double UNKNOWN_SCATTER_DB = 2.5;

  private static final double RECEIVER_SCATTER_DB = 1.2;

  /** Only frames that arrive are measured, which raises their mean by about this many sigmas. */
  private static final double SURVIVOR_BIAS = 0.4;

  /** With this factor the logistic curve is within 1% of the normal distribution. */
  private static final double LOGISTIC_SLOPE = 1.7;

  /** Evidence of this size halves the success that {@link #triesUntil} reckons with. */
  private static final double CAUTION = 6;

  private final Tuning tuning;
  private double signals;
  private double marginDb;
  private double squaredDeviationsDb2;

  /** Worked out from the signals when next it is needed. */
  private double guess = Double.NaN;

  private double beaconsSent;
  private double beaconsHeard;
  private int lastNumber = -1;
  private double outbound = Double.NaN;
  private double tries;
  private double successes;

  LinkEstimate(Tuning tuning) {
    this.tuning = tuning;
  }

  void onSignal(double frameMarginDb) {
    if (Double.isFinite(frameMarginDb)) {
      if (signals >= SIGNALS_REMEMBERED) {
        squaredDeviationsDb2 *= 1 - 1.0 / SIGNALS_REMEMBERED;
      } else {
        signals++;
      }
      double deviationDb = frameMarginDb - marginDb;
      marginDb += deviationDb / signals;
      squaredDeviationsDb2 += deviationDb * (frameMarginDb - marginDb);
      guess = Double.NaN;
    }
  }

  private double guess() {
    if (signals == 0) {
      return tuning.untestedDelivery();
    }
    if (Double.isNaN(guess)) {
      double variance = (UNKNOWN_SCATTER_DB * UNKNOWN_SCATTER_DB + squaredDeviationsDb2) / signals;
      double sigmas =
          (marginDb - SURVIVOR_BIAS * Math.sqrt(variance))
              / Math.sqrt(variance + RECEIVER_SCATTER_DB * RECEIVER_SCATTER_DB);
      guess = Math.max(0.01, 1 / (1 + StrictMath.exp(-LOGISTIC_SLOPE * sigmas)));
    }
    return guess;
  }

  /** The first beacon counts for nothing: it is heard on any link that is known at all. */
  void onBeacon(int number) {
    if (lastNumber >= 0) {
      int gap = Math.min(MAX_BEACON_GAP, Math.max(1, (number - lastNumber) & 0xff));
      double kept = StrictMath.pow(1 - 1.0 / tuning.beaconsRemembered(), gap);
      beaconsSent = beaconsSent * kept + gap;
      beaconsHeard = beaconsHeard * kept + 1;
      tries *= kept;
      successes *= kept;
    }
    lastNumber = number;
  }

  void onEcho(int heardOf255) {
    outbound = Math.max(1, heardOf255) / 255.0;
  }

  void onUnanswered(double weight) {
    addTry(weight);
  }

  /** {@code excused} tries that were counted as unanswered had only been too early. */
  void onAnswered(int excused) {
    tries = Math.max(successes, tries - excused);
    addTry(1);
    successes++;
  }

  private void addTry(double weight) {
    double kept = 1 - weight / (TRIES_PER_BEACON_REMEMBERED * tuning.beaconsRemembered());
    tries = tries * kept + weight;
    successes *= kept;
  }

  private double guessWeight() {
    return signals > 0 ? SIGNAL_WEIGHT : BLIND_WEIGHT;
  }

  double inbound() {
    return (guessWeight() * guess() + beaconsHeard) / (guessWeight() + beaconsSent);
  }

  /** Until the other end says, the link is taken to be the same both ways. */
  double outbound() {
    return Double.isNaN(outbound) ? inbound() : outbound;
  }

  /**
   * What to add to either share before a person sees it. Routing distrusts a link of which it knows
   * nothing yet, but one that has lost no frame must not look poor. Both ends guess alike.
   */
  double blindCaution() {
    return signals > 0 ? 0 : (1 - guess()) * BLIND_WEIGHT / (BLIND_WEIGHT + beaconsSent);
  }

  /** In tries, each of which takes two frames. */
  double evidence() {
    return (guessWeight() + beaconsSent) / 2 + tries;
  }

  /** The expected number of transmissions. */
  double etx() {
    return evidence() / (inbound() * outbound() * (evidence() - tries) + successes);
  }

  /** How many tries in a row a live neighbour fails with no more than this probability. */
  int triesUntil(double probability, double bestSuccess) {
    double cautious = Math.min(bestSuccess, evidence() / (evidence() + CAUTION) / etx());
    return (int) Math.ceil(StrictMath.log(probability) / StrictMath.log(1 - cautious));
  }
}
