package org.ringlet.sim.topology.format;

import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.topology.LatLon;

/** UTM coordinates on WGS 84. A mistake is an IllegalArgumentException. */
final class Utm {
  private static final Pattern ZONE =
      Pattern.compile("(?:UTM)? ?(?:ZONE)? ?(\\d\\d?) ?(NORTH|SOUTH|[C-HJ-NP-X])?");

  /** WGS 84 north and south, ETRS89 and NAD83; the last two are within two metres of the first. */
  private static final Pattern EPSG = Pattern.compile("(?:EPSG:? ?)?(326|327|258|269)(\\d\\d)");

  private static final String BANDS = "CDEFGHJKLMNPQRSTUVWXX";
  private static final int BAND_DEGREES = 8;
  private static final int SOUTHERNMOST_DEGREES = -80;

  /** A receiver may keep a band's letter a little past its edge. */
  private static final double BAND_TOLERANCE_DEGREES = 0.5;

  private static final int ZONES = 60;
  private static final int ZONE_DEGREES = 6;
  private static final double FALSE_EASTING_M = 500_000;
  private static final double MAX_OFFSET_M = 400_000;
  private static final double SOUTHERN_FALSE_NORTHING_M = 10_000_000;

  /** The ellipsoid's third flattening, in which Krüger's series are written. */
  private static final double N = 1 / (2 * 298.257223563 - 1);

  private static final double SCALED_RADIUS_M = 0.9996 * 6_378_137 / (1 + N) * (1 + N * N / 4);
  private static final double[] BETA = {
    N / 2 - 2 * N * N / 3 + 37 * N * N * N / 96, N * N / 48 + N * N * N / 15, 17 * N * N * N / 480
  };
  private static final double[] DELTA = {
    2 * N - 2 * N * N / 3 - 2 * N * N * N, 7 * N * N / 3 - 8 * N * N * N / 5, 56 * N * N * N / 15
  };

  private Utm() {}

  static boolean isEasting(double metres) {
    return Math.abs(metres - FALSE_EASTING_M) <= MAX_OFFSET_M;
  }

  /** The zone is such as 32T, 32N, 56 south or EPSG:32632. A bare number is in the north. */
  static LatLon toLatLon(String zoneText, double eastingM, double northingM) {
    String plain = zoneText.strip().toUpperCase(Locale.ROOT);
    Matcher epsg = EPSG.matcher(plain);
    Matcher zone =
        ZONE.matcher(
            epsg.matches()
                ? epsg.group(2) + (epsg.group(1).equals("327") ? "SOUTH" : "NORTH")
                : plain);
    int number = zone.matches() ? Integer.parseInt(zone.group(1)) : 0;
    if (number < 1 || number > ZONES) {
      throw new IllegalArgumentException(
          Spelling.quote(zoneText) + " is not a UTM zone, such as 32T, 32 north or EPSG:32632");
    }
    if (!isEasting(eastingM) || northingM < 0 || northingM > SOUTHERN_FALSE_NORTHING_M) {
      throw new IllegalArgumentException(
          "easting %s and northing %s are outside every UTM zone; are they swapped?"
              .formatted(Numbers.format(eastingM), Numbers.format(northingM)));
    }
    LatLon north = inverse(number, eastingM, northingM);
    LatLon south = inverse(number, eastingM, northingM - SOUTHERN_FALSE_NORTHING_M);
    String letter = Objects.requireNonNullElse(zone.group(2), "NORTH");
    if (letter.equals("S") && isInBand(north, 'S')) {
      throw new IllegalArgumentException(
          "the zone %s is ambiguous here, since S is also a band in the north; write %d north or %d south"
              .formatted(Spelling.quote(zoneText), number, number));
    }
    if (letter.matches("N|NORTH|S|SOUTH")) {
      return letter.startsWith("N") ? north : south;
    }
    LatLon place = letter.charAt(0) > 'N' ? north : south;
    if (!isInBand(place, letter.charAt(0))) {
      throw new IllegalArgumentException(
          "northing %s is not in the band of zone %s"
              .formatted(Numbers.format(northingM), Spelling.quote(zoneText)));
    }
    return place;
  }

  private static boolean isInBand(LatLon place, char band) {
    double from = SOUTHERNMOST_DEGREES + BAND_DEGREES * BANDS.indexOf(band);
    double to = SOUTHERNMOST_DEGREES + BAND_DEGREES * (BANDS.lastIndexOf(band) + 1);
    return place.latitude() >= from - BAND_TOLERANCE_DEGREES
        && place.latitude() <= to + BAND_TOLERANCE_DEGREES;
  }

  private static LatLon inverse(int zone, double eastingM, double fromEquatorM) {
    double xi0 = fromEquatorM / SCALED_RADIUS_M;
    double eta0 = (eastingM - FALSE_EASTING_M) / SCALED_RADIUS_M;
    double xi = xi0;
    double eta = eta0;
    for (int j = 1; j <= BETA.length; j++) {
      xi -= BETA[j - 1] * StrictMath.sin(2 * j * xi0) * StrictMath.cosh(2 * j * eta0);
      eta -= BETA[j - 1] * StrictMath.cos(2 * j * xi0) * StrictMath.sinh(2 * j * eta0);
    }
    double conformal = StrictMath.asin(StrictMath.sin(xi) / StrictMath.cosh(eta));
    double latitude = conformal;
    for (int j = 1; j <= DELTA.length; j++) {
      latitude += DELTA[j - 1] * StrictMath.sin(2 * j * conformal);
    }
    double meridian = ZONE_DEGREES * (zone - 0.5) - 180;
    double offset = Math.toDegrees(StrictMath.atan2(StrictMath.sinh(eta), StrictMath.cos(xi)));
    return new LatLon(Math.toDegrees(latitude), Math.IEEEremainder(meridian + offset, 360));
  }
}
