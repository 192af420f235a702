package org.ringlet.sim.topology;

import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.special.Erf;
import org.ringlet.node.text.BadInputException;

/**
 * A radio under a {@link Propagation}, with one seeded draw of the shadowing. A pair keeps its
 * shadowing wherever its nodes move, and has the same in both directions.
 *
 * @param budgetDbm the sender's power plus the gains of both antennas
 */
public record PathLoss(
    Propagation propagation, double budgetDbm, double sensitivityDbm, long seed) {
  /** Delivery rises from none to all between this far below and above the sensitivity. */
  private static final double TRANSITION_DB = 3;

  /** Cutting the tails gives a range beyond which no pair needs a look. */
  private static final double MAX_SIGMAS = 3;

  /** The normal distribution from -4 to 4 sigmas, in steps of a tenth. */
  private static final double[] SIGMAS =
      IntStream.rangeClosed(-40, 40).mapToDouble(step -> step / 10.0).toArray();

  private static final double[] WEIGHTS =
      DoubleStream.of(SIGMAS).map(sigmas -> StrictMath.exp(-sigmas * sigmas / 2)).toArray();
  private static final double TOTAL_WEIGHT = DoubleStream.of(WEIGHTS).sum();

  private static final double MIN_MEAN_PDR = 0.001;

  /** Nodes count by name, so that removing one leaves the others' links as they were. */
  public double receivedDbm(Site a, Site b) {
    return budgetDbm
        - propagation.lossDb(a, b)
        + shadowingDb(a.name().hashCode(), b.name().hashCode());
  }

  /** How far the pair's level is above the sensitivity, before shadowing. */
  public double marginDb(Site a, Site b) {
    return budgetDbm - propagation.lossDb(a, b) - sensitivityDbm;
  }

  /** The chance that the shadowing leaves a link with this margin usable. */
  public double chance(double marginDb) {
    double sigmaDb = propagation.shadowingSigmaDb();
    if (Math.abs(marginDb) >= MAX_SIGMAS * sigmaDb) {
      return marginDb >= 0 ? 1 : 0;
    }
    return Erf.erfc(-marginDb / sigmaDb / Math.sqrt(2)) / 2;
  }

  /** The distance at which a pair of the usual antennas on flat ground has this margin. */
  public double rangeM(double marginDb) {
    return propagation.rangeM(budgetDbm - sensitivityDbm - marginDb, List.of());
  }

  /** The share of frames that arrive in the long run, if their levels scatter about this mean. */
  public double meanPdr(double meanDbm, double sigmaDb) {
    if (sigmaDb == 0) {
      return pdr(meanDbm);
    }
    double sum = 0;
    for (int i = 0; i < SIGMAS.length; i++) {
      sum += WEIGHTS[i] * pdr(meanDbm + sigmaDb * SIGMAS[i]);
    }
    double mean = sum / TOTAL_WEIGHT;
    return mean < MIN_MEAN_PDR ? 0 : Math.round(mean * 1e4) / 1e4;
  }

  /** Gives links that were listed by their signal the delivery that this receiver would have. */
  public Topology rate(Topology measured, double fadingSigmaDb) {
    Topology.Builder builder = measured.copyWithoutLinks();
    for (Link link : measured.links()) {
      Double dbm = link.receivedDbm();
      double pdr = dbm == null ? link.pdr() : meanPdr(dbm, fadingSigmaDb);
      builder.link(new Link(link.from(), link.to(), pdr, link.rateBps(), null));
    }
    return builder.build();
  }

  public double pdr(double receivedDbm) {
    double rise =
        Math.max(
            0, Math.min(1, (receivedDbm - sensitivityDbm + TRANSITION_DB) / (2 * TRANSITION_DB)));
    return Math.round(rise * rise * (3 - 2 * rise) * 1e4) / 1e4;
  }

  /** The same levels, heard by a better receiver. */
  public PathLoss moreSensitiveBy(double db) {
    return new PathLoss(propagation, budgetDbm, sensitivityDbm - db, seed);
  }

  /** Every pair at its median level. */
  public PathLoss withoutShadowing() {
    return new PathLoss(propagation.withShadowingSigmaDb(0), budgetDbm, sensitivityDbm, seed);
  }

  /** Farther apart than this, no pair of these sites hears anything. */
  public double maxRangeM(List<Site> sites) {
    return propagation.rangeM(
        budgetDbm - sensitivityDbm + TRANSITION_DB + MAX_SIGMAS * propagation.shadowingSigmaDb(),
        sites);
  }

  /** The same nodes, which all need positions, with a link wherever something is heard. */
  public Topology connect(Topology sites) {
    Topology.Builder builder = sites.copyWithoutLinks().linksFromPositions();
    Position[] positions =
        sites.nodes().stream()
            .map(site -> Objects.requireNonNull(site.position()))
            .toArray(Position[]::new);
    double rangeM = maxRangeM(sites.nodes());
    int pairs = 0;
    for (int a = 0; a < positions.length; a++) {
      for (int b = a + 1; b < positions.length; b++) {
        if (positions[a].distanceM(positions[b]) > rangeM) {
          continue;
        }
        double dbm = receivedDbm(sites.nodes().get(a), sites.nodes().get(b));
        double pdr = pdr(dbm);
        if (pdr > 0) {
          if (++pairs > Topology.MAX_PAIRS) {
            throw new BadInputException(
                "the nodes stand so close that their links pass the limit of "
                    + Topology.MAX_PAIRS);
          }
          builder.link(new Link(a, b, pdr, Link.DEFAULT_RATE_BPS, dbm));
          builder.link(new Link(b, a, pdr, Link.DEFAULT_RATE_BPS, dbm));
        }
      }
    }
    return builder.build();
  }

  private double shadowingDb(int a, int b) {
    long pair = ((long) Math.min(a, b) << 32) | Integer.toUnsignedLong(Math.max(a, b));
    double sigmas = new Random(scramble(scramble(seed) + pair)).nextGaussian();
    return propagation.shadowingSigmaDb() * Math.max(-MAX_SIGMAS, Math.min(MAX_SIGMAS, sigmas));
  }

  /** SplitMix64's output function: {@link Random} starts alike from seeds that are alike. */
  static long scramble(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return mixed ^ (mixed >>> 31);
  }
}
