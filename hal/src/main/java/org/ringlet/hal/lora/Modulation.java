package org.ringlet.hal.lora;

import java.util.List;

/**
 * How LoRa frames are sent. Ringlet always uses the explicit header and the CRC.
 *
 * @param codingRate the denominator of 4/5 to 4/8
 */
public record Modulation(
    int spreadingFactor, int bandwidthHz, int codingRate, int preambleSymbols) {
  public static final int MAX_FRAME_BYTES = 255;
  public static final int DEFAULT_CODING_RATE = 5;
  public static final int DEFAULT_PREAMBLE_SYMBOLS = 8;

  private static final List<Integer> BANDWIDTHS_HZ = List.of(62_500, 125_000, 250_000, 500_000);
  private static final double[] SENSITIVITY_AT_125_KHZ_DBM = {-124, -127, -130, -133, -135, -137};

  private static final double SF7_SNR_FLOOR_DB = -7.5;
  private static final double SNR_GAIN_PER_FACTOR_DB = 2.5;

  public Modulation {
    if (spreadingFactor < 7 || spreadingFactor > 12) {
      throw new IllegalArgumentException(
          "the spreading factor must be 7 to 12, not " + spreadingFactor);
    }
    if (!BANDWIDTHS_HZ.contains(bandwidthHz)) {
      throw new IllegalArgumentException(
          "the bandwidth must be 62.5, 125, 250 or 500 kHz, not " + bandwidthHz / 1000.0);
    }
    if (codingRate < 5 || codingRate > 8) {
      throw new IllegalArgumentException(
          "the coding rate must be 5 to 8 (for 4/5 to 4/8), not " + codingRate);
    }
    if (preambleSymbols < 6 || preambleSymbols > 0xffff) {
      throw new IllegalArgumentException(
          "the preamble must be 6 to 65535 symbols, not " + preambleSymbols);
    }
  }

  /** Exact: every permitted bandwidth gives a multiple of four microseconds. */
  public long symbolUs() {
    return (1_000_000L << spreadingFactor) / bandwidthHz;
  }

  public boolean lowDataRateOptimised() {
    return symbolUs() >= 16_000;
  }

  public long airtimeUs(int frameBytes) {
    int bits = 8 * frameBytes - 4 * spreadingFactor + 28 + 16;
    int bitsPerBlock = 4 * (spreadingFactor - (lowDataRateOptimised() ? 2 : 0));
    int blocks = Math.max(0, (bits + bitsPerBlock - 1) / bitsPerBlock);
    // Sync word and header add 12.25 symbols.
    return symbolUs() * (4L * (preambleSymbols + codingRate * blocks) + 49) / 4;
  }

  public long rateBps() {
    return 4_000_000L * spreadingFactor / (codingRate * symbolUs());
  }

  /** The weakest signal that is still decoded; noise grows with the bandwidth. */
  public double sensitivityDbm() {
    return SENSITIVITY_AT_125_KHZ_DBM[spreadingFactor - 7] + 10 * Math.log10(bandwidthHz / 125e3);
  }

  /** The least signal to noise ratio that the chips decode. */
  public double snrFloorDb() {
    return SF7_SNR_FLOOR_DB - SNR_GAIN_PER_FACTOR_DB * (spreadingFactor - 7);
  }
}
