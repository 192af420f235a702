package org.ringlet.sim.topology;

import java.util.Objects;
import java.util.Random;
import org.ringlet.node.text.BadInputException;

/**
 * Log-distance path loss with log-normal shadowing. A pair keeps its shadowing wherever its nodes
 * move, and has the same in both directions.
 *
 * @param budgetDbm the sender's power plus the gains of both antennas
 */
public record PathLoss(
    Propagation propagation, double budgetDbm, double sensitivityDbm, long seed) {
  /** Delivery rises from none to all between this far below and above the sensitivity. */
  private static final double TRANSITION_DB = 3;

  /** Cutting the tails gives a range beyond which no pair needs a look. */
  private static final double MAX_SIGMAS = 3;

  /**
   * The terrain.
   *
   * @param referenceLossDb at one metre
   */
  public record Propagation(double exponent, double referenceLossDb, double shadowingSigmaDb) {
    /** Antennas a few metres up, among trees and low buildings. */
    public static Propagation typicalAt(double frequencyHz) {
      double freeSpaceDb = 20 * StrictMath.log10(frequencyHz) - 147.55;
      return new Propagation(3.5, Math.round(freeSpaceDb * 10) / 10.0, 4);
    }
  }

  /** Nodes count by name, so that removing one leaves the others' links as they were. */
  public double receivedDbm(String a, Position atA, String b, Position atB) {
    double lossDb =
        propagation.referenceLossDb
            + 10 * propagation.exponent * StrictMath.log10(Math.max(1, atA.distanceM(atB)));
    return budgetDbm - lossDb + shadowingDb(a.hashCode(), b.hashCode());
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

  /** Farther apart than this, no pair hears anything. */
  private double maxRangeM() {
    double spareDb =
        budgetDbm
            - sensitivityDbm
            - propagation.referenceLossDb
            + TRANSITION_DB
            + MAX_SIGMAS * propagation.shadowingSigmaDb;
    return StrictMath.pow(10, spareDb / (10 * propagation.exponent));
  }

  /** The same nodes, which all need positions, with a link wherever something is heard. */
  public Topology connect(Topology sites) {
    Topology.Builder builder = sites.copyWithoutLinks().linksFromPositions();
    Position[] positions =
        sites.nodes().stream()
            .map(site -> Objects.requireNonNull(site.position()))
            .toArray(Position[]::new);
    double rangeM = maxRangeM();
    int pairs = 0;
    for (int a = 0; a < positions.length; a++) {
      for (int b = a + 1; b < positions.length; b++) {
        if (positions[a].distanceM(positions[b]) > rangeM) {
          continue;
        }
        double dbm = receivedDbm(sites.name(a), positions[a], sites.name(b), positions[b]);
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
    return propagation.shadowingSigmaDb * Math.max(-MAX_SIGMAS, Math.min(MAX_SIGMAS, sigmas));
  }

  /** SplitMix64's output function: {@link Random} starts alike from seeds that are alike. */
  static long scramble(long value) {
    long mixed = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
    return mixed ^ (mixed >>> 31);
  }
}
