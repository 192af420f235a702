package org.ringlet.node.survey;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;

/**
 * One frame in the log. No field is text from a user or from the air.
 *
 * @param pathLossDb for a frame that was not heard, the loss that it must have been above
 */
record Row(
    Instant time,
    int probe,
    Direction direction,
    Place place,
    boolean heard,
    double pathLossDb,
    double rssiDbm,
    double snrDb,
    double marginDb) {
  static final String HEADER =
      "time,probe,direction,distance_m,path_loss_db,heard,rssi_dbm,snr_db,margin_db,latitude,longitude";

  enum Direction {
    OUT,
    BACK,
    /** The probe or its answer was lost, and no later answer came to tell which. */
    EITHER
  }

  String csv() {
    return String.join(
        ",",
        time.truncatedTo(ChronoUnit.SECONDS).toString(),
        Integer.toString(probe),
        direction.name().toLowerCase(Locale.ROOT),
        cell("%.1f", place.distanceM()),
        cell("%.1f", pathLossDb),
        heard ? "1" : "0",
        cell("%.1f", rssiDbm),
        cell("%.2f", snrDb),
        cell("%.1f", marginDb),
        cell("%.6f", place.latitude()),
        cell("%.6f", place.longitude()));
  }

  private static String cell(String format, double value) {
    return Double.isNaN(value) ? "" : String.format(Locale.ROOT, format, value);
  }
}
