package org.ringlet.node.survey;

/** Where the walker is. Whatever is not known is NaN. */
record Place(double distanceM, double latitude, double longitude) {
  static final Place UNKNOWN = at(Double.NaN);

  private static final double EARTH_RADIUS_M = 6_371_008.8;

  static Place at(double distanceM) {
    return new Place(distanceM, Double.NaN, Double.NaN);
  }

  /** The place with those coordinates, and its distance from this one by the haversine formula. */
  Place toward(double otherLatitude, double otherLongitude) {
    double north = Math.sin(Math.toRadians(otherLatitude - latitude) / 2);
    double east = Math.sin(Math.toRadians(otherLongitude - longitude) / 2);
    double narrowing = Math.cos(Math.toRadians(latitude)) * Math.cos(Math.toRadians(otherLatitude));
    double halfChord = Math.min(1, Math.sqrt(north * north + narrowing * east * east));
    return new Place(2 * EARTH_RADIUS_M * Math.asin(halfChord), otherLatitude, otherLongitude);
  }
}
