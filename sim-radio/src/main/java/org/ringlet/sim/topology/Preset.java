package org.ringlet.sim.topology;

/**
 * Kinds of site, fitted to LoRa measurements between antennas at 1.75 m. The measurements are by
 * Gilles Callebaut and Chesney Buylle of KU Leuven (DRAMCO/LoRaCoverageMeasurements).
 */
public enum Preset {
  TOWN(50.0, 3.29, 7.4),
  FOREST(44.2, 3.18, 4.9),
  COAST(69.7, 2.30, 7.8);

  private static final double MEASURED_AT_HZ = 868e6;

  private final double referenceLossDb;
  private final double exponent;
  private final double shadowingSigmaDb;

  Preset(double referenceLossDb, double exponent, double shadowingSigmaDb) {
    this.referenceLossDb = referenceLossDb;
    this.exponent = exponent;
    this.shadowingSigmaDb = shadowingSigmaDb;
  }

  /** At another frequency, the loss is taken to change as it does in free space. */
  public Propagation at(double frequencyHz) {
    double shiftDb = 20 * StrictMath.log10(frequencyHz / MEASURED_AT_HZ);
    return Propagation.of(
        frequencyHz,
        exponent,
        Math.round((referenceLossDb + shiftDb) * 10) / 10.0,
        shadowingSigmaDb);
  }
}
