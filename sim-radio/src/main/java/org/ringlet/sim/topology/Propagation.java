package org.ringlet.sim.topology;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The median loss between two sites: a log-distance law, less what raised antennas gain, plus a
 * share of the diffraction over hills. Single pairs scatter about it by the shadowing.
 *
 * @param referenceLossDb at one metre
 * @param referenceHeightM the height of the antennas for which the law holds
 * @param antennaHeightM that of every site which gives none
 * @param diffractionWeight the share of the terrain's diffraction loss that is added
 */
public record Propagation(
    double frequencyHz,
    double exponent,
    double referenceLossDb,
    double shadowingSigmaDb,
    double referenceHeightM,
    double antennaHeightM,
    @Nullable Terrain terrain,
    double diffractionWeight) {

  /** Where the antennas were in the measurements behind the presets. */
  public static final double LOW_ANTENNA_M = 1.75;

  /** Fitted to LoRa links in Brno. The whole loss counts obstacles twice, and predicts worse. */
  public static final double DEFAULT_DIFFRACTION_WEIGHT = 0.42;

  private static final double TYPICAL_EXPONENT = 3.5;
  private static final double TYPICAL_SIGMA_DB = 4;

  /** In Egli's model, doubling an antenna's height gains 3 dB below this height, and 6 dB above. */
  private static final double CLEAR_OF_CLUTTER_M = 10;

  /** Low antennas on flat ground. */
  public static Propagation of(
      double frequencyHz, double exponent, double referenceLossDb, double shadowingSigmaDb) {
    return new Propagation(
        frequencyHz,
        exponent,
        referenceLossDb,
        shadowingSigmaDb,
        LOW_ANTENNA_M,
        LOW_ANTENNA_M,
        null,
        DEFAULT_DIFFRACTION_WEIGHT);
  }

  /** A guess, which holds where a scenario says nothing. */
  public static Propagation typicalAt(double frequencyHz) {
    double referenceDb = Math.round(freeSpaceDb(frequencyHz, 1) * 10) / 10.0;
    return of(frequencyHz, TYPICAL_EXPONENT, referenceDb, TYPICAL_SIGMA_DB);
  }

  static double freeSpaceDb(double frequencyHz, double distanceM) {
    return 20 * StrictMath.log10(frequencyHz * distanceM) - 147.55;
  }

  /** Whether both lose the same over flat ground, heights apart. */
  public boolean hasSameLaw(Propagation other) {
    return exponent == other.exponent && referenceLossDb == other.referenceLossDb;
  }

  Propagation withShadowingSigmaDb(double sigmaDb) {
    return new Propagation(
        frequencyHz,
        exponent,
        referenceLossDb,
        sigmaDb,
        referenceHeightM,
        antennaHeightM,
        terrain,
        diffractionWeight);
  }

  /** Both sites need a position, and with terrain a latitude and a longitude. */
  public double lossDb(Site a, Site b) {
    double distanceM = Math.max(1, a.distanceM(b));
    double lossDb = referenceLossDb + 10 * exponent * StrictMath.log10(distanceM);
    double gainDb = gainDb(heightM(a)) + gainDb(heightM(b));
    if (gainDb != 0) {
      // No mast makes a path better than free space.
      lossDb = Math.max(lossDb - gainDb, Math.min(lossDb, freeSpaceDb(frequencyHz, distanceM)));
    }
    if (terrain == null) {
      return lossDb;
    }
    return lossDb
        + diffractionWeight
            * terrain.diffractionDb(
                Objects.requireNonNull(a.latLon()),
                heightM(a),
                Objects.requireNonNull(b.latLon()),
                heightM(b),
                frequencyHz);
  }

  /** Where flat ground loses this much, between the highest of these sites or else usual ones. */
  double rangeM(double lossDb, List<Site> sites) {
    double highestM = sites.stream().mapToDouble(this::heightM).max().orElse(antennaHeightM);
    return StrictMath.pow(10, (lossDb - referenceLossDb + 2 * gainDb(highestM)) / (10 * exponent));
  }

  private double heightM(Site site) {
    return Objects.requireNonNullElse(site.antennaHeightM(), antennaHeightM);
  }

  private double gainDb(double heightM) {
    return heightM == referenceHeightM ? 0 : heightGainDb(heightM, referenceHeightM);
  }

  /** What one antenna gains by standing at this height and not at the other. */
  public static double heightGainDb(double heightM, double insteadOfM) {
    return egliDb(heightM) - egliDb(insteadOfM);
  }

  private static double egliDb(double heightM) {
    return (heightM < CLEAR_OF_CLUTTER_M ? 10 : 20)
        * StrictMath.log10(heightM / CLEAR_OF_CLUTTER_M);
  }
}
