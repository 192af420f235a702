package org.ringlet.sim.topology;

/**
 * The Bullington diffraction loss of ITU-R P.526 and P.1812, in which all hills act as one edge.
 */
final class Bullington {
  /** The Recommendations' own rounding of the speed of light, in m/s. */
  private static final double LIGHT_MPS = 2.998e8;

  /** Below this diffraction parameter an edge takes nothing. */
  private static final double CLEAR_NU = -0.78;

  private Bullington() {}

  /**
   * All heights are above sea level. The profile's first and last points are under the antennas.
   *
   * @param earthRadiusKm the effective radius, which includes the air's refraction
   */
  static double lossDb(
      double[] distanceKm,
      double[] heightM,
      double txM,
      double rxM,
      double frequencyHz,
      double earthRadiusKm) {
    double pathKm = distanceKm[distanceKm.length - 1];
    double wavelengthM = LIGHT_MPS / frequencyHz;
    double direct = (rxM - txM) / pathKm;
    // Slopes are in m/km.
    double fromTx = Double.NEGATIVE_INFINITY;
    double fromRx = Double.NEGATIVE_INFINITY;
    double nu = Double.NEGATIVE_INFINITY;
    for (int i = 1; i < distanceKm.length - 1; i++) {
      double km = distanceKm[i];
      double bulgedM = heightM[i] + 500 * km * (pathKm - km) / earthRadiusKm;
      fromTx = Math.max(fromTx, (bulgedM - txM) / km);
      fromRx = Math.max(fromRx, (bulgedM - rxM) / (pathKm - km));
      nu = Math.max(nu, nu(bulgedM - txM - direct * km, km, pathKm, wavelengthM));
    }
    if (fromTx > direct) {
      // Out of sight, the edge is where the two antennas' horizons cross.
      double edgeKm = (rxM - txM + fromRx * pathKm) / (fromTx + fromRx);
      if (edgeKm > 0 && edgeKm < pathKm) {
        nu = nu((fromTx - direct) * edgeKm, edgeKm, pathKm, wavelengthM);
      }
    }
    if (nu <= CLEAR_NU) {
      return 0;
    }
    double edgeDb = 6.9 + 20 * StrictMath.log10(StrictMath.hypot(nu - 0.1, 1) + nu - 0.1);
    return edgeDb + (1 - StrictMath.exp(-edgeDb / 6)) * (10 + 0.02 * pathKm);
  }

  /** The diffraction parameter of an edge that stands this far above the line of sight. */
  private static double nu(double aboveM, double atKm, double pathKm, double wavelengthM) {
    return aboveM * Math.sqrt(0.002 * pathKm / (wavelengthM * atKm * (pathKm - atKm)));
  }
}
