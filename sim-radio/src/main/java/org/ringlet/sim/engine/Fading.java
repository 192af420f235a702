package org.ringlet.sim.engine;

import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Topology;

/**
 * How links vary in the field. What varies slowly is a function of the seed, the pair and the time,
 * so both directions share it, and any protocol on the same scenario meets the same fading.
 */
final class Fading {
  /** With the 3 dB in which delivery falls to nothing, a hundredth of the sensitivity's power. */
  private static final double INTERFERENCE_REACH_DB = 17;

  private static final double REACH_SIGMAS = 3;
  private static final double SHARE_OF_LOSSES_IN_BURSTS = 0.5;

  private final PathLoss pathLoss;
  private final RandomGenerator random;
  private final long seed;
  private final double fadingDb;
  private final double driftDb;
  private final long driftUs;
  private final double sigmaDb;
  private final double reachDb;

  Fading(Scenario scenario, RandomGenerator random) {
    Conditions conditions =
        scenario.radio() == RadioKind.IDEAL ? Conditions.LAB : scenario.conditions();
    this.pathLoss = scenario.pathLoss();
    this.random = random;
    this.seed = random.nextLong();
    this.fadingDb = conditions.get(Condition.FADING_DB);
    this.driftDb = conditions.get(Condition.DRIFT_DB);
    this.driftUs = conditions.us(Condition.DRIFT_TIME);
    this.sigmaDb = conditions.levelSigmaDb();
    this.reachDb =
        Math.max(
            REACH_SIGMAS * sigmaDb,
            conditions.has(Condition.SUMMED_INTERFERENCE) ? INTERFERENCE_REACH_DB : 0);
  }

  boolean movesLevels() {
    return sigmaDb > 0;
  }

  double sensitivityDbm() {
    return pathLoss.sensitivityDbm();
  }

  /** The topology with every pair that can fade into range or interfere. Only its levels count. */
  Topology widen(Topology topology) {
    return reachDb > 0 && topology.linksFromPositions()
        ? pathLoss.moreSensitiveBy(reachDb).connect(topology)
        : topology;
  }

  /** Whether a link of this mean level is one that {@link #widen} gives. False for NaN. */
  boolean isInReach(double meanDbm) {
    return pathLoss.pdr(meanDbm + reachDb) > 0;
  }

  /** The chance that one frame of this level is decoded. */
  double pdr(double dbm) {
    return pathLoss.pdr(dbm);
  }

  /** The share of frames that a link of this mean level delivers in the long run. */
  double meanPdr(double meanDbm) {
    return pathLoss.meanPdr(meanDbm, sigmaDb);
  }

  Pair pair(Board a, Board b) {
    long number =
        (long) Math.min(a.index, b.index) * Topology.MAX_NODES + Math.max(a.index, b.index);
    return new Pair(new SplittableRandom(seed + number).nextLong());
  }

  /** The fading between two boards. */
  final class Pair {
    private final long pairSeed;

    /** From 0 to 1; keeps the pairs from all changing at the same moments. */
    private final double phase;

    private long span = -1;
    private double spanStartDb;
    private double spanEndDb;

    private Pair(long pairSeed) {
      this.pairSeed = pairSeed;
      this.phase = drawsOf(-1).nextDouble();
    }

    private RandomGenerator drawsOf(long spanNumber) {
      return new SplittableRandom(pairSeed + spanNumber);
    }

    /** The level of a frame that starts now. */
    double levelDbm(double meanDbm, long nowUs) {
      return meanDbm
          + (driftDb == 0 ? 0 : driftAt(nowUs))
          + (fadingDb == 0 ? 0 : fadingDb * random.nextGaussian());
    }

    /** Blends two independent levels, scaled so that the variance is the same at every moment. */
    private double driftAt(long nowUs) {
      double spans = (double) nowUs / (double) driftUs + phase;
      if ((long) spans != span) {
        span = (long) spans;
        spanStartDb = driftDb * drawsOf(span).nextGaussian();
        spanEndDb = driftDb * drawsOf(span + 1).nextGaussian();
      }
      double done = spans - (double) span;
      double left = 1 - done;
      return (left * spanStartDb + done * spanEndDb) / Math.sqrt(left * left + done * done);
    }

    /** The present chance of a link from a table: none in a burst, and above its mean outside. */
    double burstyPdr(double meanPdr, long nowUs, double burstUs) {
      double burstShare = SHARE_OF_LOSSES_IN_BURSTS * (1 - meanPdr);
      boolean inBurst =
          drawsOf((long) ((double) nowUs / burstUs + phase)).nextDouble() < burstShare;
      return inBurst ? 0 : meanPdr / (1 - burstShare);
    }
  }
}
