package org.ringlet.hal.lora;

import java.util.List;
import java.util.Locale;
import java.util.Map;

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
  /** 500 mW ERP, as India's G.S.R. 853(E) of 2021 has it for devices other than access points. */
  IN865,
  /** 10 mW ERP. */
  EU433;

  /** Meshtastic's names, where they differ by more than an underscore. */
  private static final Map<String, Region> ALIASES = Map.of("US", US915, "ANZ", AU915, "IN", IN865);

  /** What the limit of 8 dBm in any 3 kHz leaves of a fixed 500 kHz channel, before the antenna. */
  private static final int US_MAX_CONDUCTED_DBM = 26;

  private static final double AU_MAX_EIRP_MW_PER_HZ = 25.0 / 3000;

  /** The region of this name, or of Meshtastic's name for it, in any case. */
  public static Region named(String name) {
    String plain = name.replaceAll("[\\s_-]", "").toUpperCase(Locale.ROOT);
    for (Region region : values()) {
      if (region.name().equals(plain) || region == ALIASES.get(plain)) {
        return region;
      }
    }
    throw new IllegalArgumentException(
        "no region is called \"%s\"; choose one of %s".formatted(name, List.of(values())));
  }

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
      case IN865 -> List.of(new SubBand(865_000, 867_000, 0.025, 29));
      case EU433 -> List.of(new SubBand(433_050, 434_790, 0.1, 12));
    };
  }

  /** The longest that one frame may last. */
  long dwellUs() {
    return switch (this) {
      case US915, AU915, AS923 -> 400_000;
      case EU868, EU433, IN865 -> Long.MAX_VALUE;
    };
  }

  public int minBandwidthHz() {
    return this == US915 ? 500_000 : 0;
  }

  /** India allows 200 kHz, and 125 is the widest within that. */
  public int maxBandwidthHz() {
    return this == IN865 ? 125_000 : Integer.MAX_VALUE;
  }

  /** Australia also limits the power density, which holds a narrow signal lower. */
  int maxEirpDbm(SubBand band, int bandwidthHz) {
    return this == AU915
        ? Math.min(band.maxEirpDbm(), (int) (10 * Math.log10(AU_MAX_EIRP_MW_PER_HZ * bandwidthHz)))
        : band.maxEirpDbm();
  }

  int maxConductedDbm() {
    return this == US915 ? US_MAX_CONDUCTED_DBM : Integer.MAX_VALUE;
  }
}
