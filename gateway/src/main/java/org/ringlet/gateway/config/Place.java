package org.ringlet.gateway.config;

import org.jspecify.annotations.Nullable;

/** Where a node stands: in degrees, or in metres east and north of any one point. */
public record Place(
    @Nullable Double lat, @Nullable Double lon, @Nullable Double x, @Nullable Double y) {
  public static final double MAX_M = 1e9;

  public Place {
    boolean degrees = lat != null && lon != null && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
    boolean metres = x != null && y != null && Math.abs(x) <= MAX_M && Math.abs(y) <= MAX_M;
    if (degrees ? x != null || y != null : !metres || lat != null || lon != null) {
      throw new IllegalArgumentException("a position is lat and lon, or x and y");
    }
  }

  public static Place degrees(double lat, double lon) {
    return new Place(lat, lon, null, null);
  }

  public static Place metres(double x, double y) {
    return new Place(null, null, x, y);
  }
}
