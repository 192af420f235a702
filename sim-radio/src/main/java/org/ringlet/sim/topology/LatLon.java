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

  /** The inverse of {@link #relativeTo}, with this place as the origin. */
  public LatLon plus(Position offset) {
    double lat0 = Math.toRadians(latitude);
    double arc = StrictMath.hypot(offset.xM(), offset.yM()) / EARTH_RADIUS_M;
    double bearing = StrictMath.atan2(offset.xM(), offset.yM());
    double north = StrictMath.sin(arc) * StrictMath.cos(bearing);
    double east = StrictMath.sin(arc) * StrictMath.sin(bearing);
    double polar = StrictMath.sin(lat0) * StrictMath.cos(arc) + StrictMath.cos(lat0) * north;
    double meridian = StrictMath.cos(lat0) * StrictMath.cos(arc) - StrictMath.sin(lat0) * north;
    return new LatLon(
        Math.toDegrees(StrictMath.atan2(polar, StrictMath.hypot(east, meridian))),
        Math.IEEEremainder(longitude + Math.toDegrees(StrictMath.atan2(east, meridian)), 360));
  }

  public double distanceM(LatLon other) {
    Position offset = other.relativeTo(this);
    return StrictMath.hypot(offset.xM(), offset.yM());
  }

  /** To six decimals, which is a tenth of a metre. */
  public LatLon rounded() {
    return new LatLon(Math.rint(latitude * 1e6) / 1e6, Math.rint(longitude * 1e6) / 1e6);
  }
}
