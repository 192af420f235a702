package org.ringlet.sim.topology;

/** A place on Earth, in degrees. */
public record LatLon(double latitude, double longitude) {
  private static final double EARTH_RADIUS_M = 6_371_009;

  /** The azimuthal equidistant projection, which holds at the poles and across the date line. */
  public Position relativeTo(LatLon origin) {
    double lat = Math.toRadians(latitude);
    double lat0 = Math.toRadians(origin.latitude);
    double lon = Math.toRadians(longitude - origin.longitude);
    // StrictMath, because a run must repeat byte for byte on any processor.
    double meridian = StrictMath.cos(lat) * StrictMath.cos(lon);
    double east = StrictMath.cos(lat) * StrictMath.sin(lon);
    double north = StrictMath.cos(lat0) * StrictMath.sin(lat) - StrictMath.sin(lat0) * meridian;
    double up = StrictMath.sin(lat0) * StrictMath.sin(lat) + StrictMath.cos(lat0) * meridian;
    double sine = StrictMath.hypot(east, north);
    double scale = sine == 0 ? 0 : EARTH_RADIUS_M * StrictMath.atan2(sine, up) / sine;
    return new Position(east * scale, north * scale);
  }
}
