package org.ringlet.sim.topology;

/** Metres east and north on a plane. */
public record Position(double xM, double yM) {
  public static final double MAX_M = 1e9;

  public double distanceM(Position other) {
    double east = xM - other.xM;
    double north = yM - other.yM;
    return Math.sqrt(east * east + north * north);
  }
}
