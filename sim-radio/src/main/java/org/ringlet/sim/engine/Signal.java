package org.ringlet.sim.engine;

import org.jspecify.annotations.Nullable;

/** One frame as it reaches one board. */
final class Signal {
  private static final double NEPERS_PER_DB = StrictMath.log(10) / 10;
  private static final long INTACT = Long.MAX_VALUE;

  /** Null for a foreign frame. */
  final Links.@Nullable Path path;

  final long startUs;
  final long endUs;

  /** NaN where links come from a table. */
  final double dbm;

  /** False for a signal so weak that it only interferes. */
  final boolean audible;

  private long garbledAtUs = INTACT;
  private double milliwatts = Double.NaN;

  Signal(Links.@Nullable Path path, long startUs, long endUs, double dbm, boolean audible) {
    this.path = path;
    this.startUs = startUs;
    this.endUs = endUs;
    this.dbm = dbm;
    this.audible = audible;
  }

  static double powerRatio(double db) {
    return StrictMath.exp(db * NEPERS_PER_DB);
  }

  /** Worked out on demand, since most signals meet no other. */
  double milliwatts() {
    if (Double.isNaN(milliwatts)) {
      milliwatts = powerRatio(dbm);
    }
    return milliwatts;
  }

  boolean isIntact() {
    return audible && garbledAtUs == INTACT;
  }

  boolean wasIntactUntil(long atUs) {
    return audible && garbledAtUs >= atUs;
  }

  void garble(long atUs) {
    garbledAtUs = Math.min(garbledAtUs, atUs);
  }

  /** The receiver does not follow it at all. */
  void miss() {
    garble(startUs);
  }
}
