package org.ringlet.hal.lora;

import java.util.List;

/**
 * Where a radio may send, how much and how loudly. The figures come from the tables of LoRa
 * software, not from the law; where those differ by country, the stricter one stands here.
 */
public enum Region {
  /** Limits given as ERP are 2.15 dB higher as EIRP, rounded down. */
  EU868,
  /** Ringlet does not hop, and a fixed channel must be at least 500 kHz wide here. */
  US915,
  AU915,
  AS923,
  IN865;

  /** A range of frequencies with one set of limits. The whole signal must fit inside. */
  public record SubBand(int lowKhz, int highKhz, double dutyCycle, int maxEirpDbm) {}

  List<SubBand> subBands() {
    return switch (this) {
      case EU868 ->
          List.of(
              new SubBand(863_000, 865_000, 0.001, 16),
              new SubBand(865_000, 868_000, 0.01, 16),
              new SubBand(868_000, 868_600, 0.01, 16),
              new SubBand(868_700, 869_200, 0.001, 16),
              new SubBand(869_400, 869_650, 0.1, 29),
              new SubBand(869_700, 870_000, 0.01, 16));
      case US915 -> List.of(new SubBand(902_000, 928_000, 1, 30));
      case AU915 -> List.of(new SubBand(915_000, 928_000, 1, 30));
      case AS923 -> List.of(new SubBand(923_100, 923_500, 0.01, 16));
      case IN865 -> List.of(new SubBand(865_000, 867_000, 1, 30));
    };
  }

  /** The longest that one frame may last. */
  long dwellUs() {
    return switch (this) {
      case US915, AU915, AS923 -> 400_000;
      case EU868, IN865 -> Long.MAX_VALUE;
    };
  }

  public int minBandwidthHz() {
    return this == US915 ? 500_000 : 0;
  }
}
