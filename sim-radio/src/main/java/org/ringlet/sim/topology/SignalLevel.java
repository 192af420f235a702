package org.ringlet.sim.topology;

import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;

/** The level of a LoRa signal, from what a receiver reports. */
public final class SignalLevel {
  /** Thermal noise in 125 kHz, plus the 6 dB that a LoRa receiver adds. */
  private static final double NOISE_AT_125_KHZ_DBM = -117;

  /** The chips' SNR flattens out above this, and stops near 11 dB however strong the signal is. */
  public static final double LINEAR_SNR_DB = 5;

  private static final double MIN_RSSI_DBM = -170;
  private static final double MAX_SNR_DB = 100;

  private SignalLevel() {}

  public static double noiseDbm(int bandwidthHz) {
    return NOISE_AT_125_KHZ_DBM + 10 * StrictMath.log10(bandwidthHz / 125e3);
  }

  /**
   * The level to hold against a sensitivity. Near the noise, RSSI mostly measures the noise, so the
   * SNR decides. Empty if neither is given; impossible values are IllegalArgumentExceptions.
   */
  public static OptionalDouble dbm(
      @Nullable Double rssiDbm, @Nullable Double snrDb, int bandwidthHz) {
    if (rssiDbm != null && !(rssiDbm >= MIN_RSSI_DBM && rssiDbm < 0)) {
      throw new IllegalArgumentException(
          "an RSSI is a negative number of dBm, such as -95, and not " + Numbers.format(rssiDbm));
    }
    if (snrDb == null) {
      return rssiDbm == null ? OptionalDouble.empty() : OptionalDouble.of(rssiDbm);
    }
    if (Math.abs(snrDb) > MAX_SNR_DB) {
      throw new IllegalArgumentException(Numbers.format(snrDb) + " dB is not a possible SNR");
    }
    double bySnr = noiseDbm(bandwidthHz) + snrDb;
    if (rssiDbm == null) {
      return OptionalDouble.of(bySnr);
    }
    return OptionalDouble.of(snrDb < LINEAR_SNR_DB ? Math.min(rssiDbm, bySnr) : rssiDbm);
  }
}
