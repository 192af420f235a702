package org.ringlet.sim.calibrate;

import org.jspecify.annotations.Nullable;
import org.ringlet.sim.topology.LatLon;

/**
 * One measurement of the loss between two antennas.
 *
 * @param cutOffDb the loss above which it would be missing from its file without a trace
 */
record Sample(double distanceM, double lossDb, Kind kind, double cutOffDb, End from, End to) {

  /** What the sample says about the true loss. */
  enum Kind {
    EXACT,
    /** The packet was lost, so the loss was higher. */
    LOST,
    /** The signal was off the receiver's scale, so the loss may have been lower. */
    SATURATED
  }

  /** An antenna, as far as it is known. */
  record End(@Nullable LatLon place, double heightM) {}

  Sample(double distanceM, double lossDb, Kind kind, End from, End to) {
    this(distanceM, lossDb, kind, Double.POSITIVE_INFINITY, from, to);
  }
}
