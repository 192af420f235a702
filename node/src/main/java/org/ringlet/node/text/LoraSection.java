package org.ringlet.node.text;

import java.util.Set;
import java.util.function.Consumer;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;
import org.tinylog.Logger;

/** The {@code [lora]} table, which scenarios and nodes share. */
public final class LoraSection {
  /** Release 0.1 accepted this EIRP in these regions, so files in the field may ask for it. */
  private static final int ONCE_ACCEPTED_EIRP_DBM = 30;

  private static final Set<Region> TIGHTENED = Set.of(Region.US915, Region.AU915, Region.IN865);

  private static final int EU433_POWER_DBM = 10;

  private static final double USUAL_BANDWIDTH_KHZ = 125;

  private LoraSection() {}

  /** Logs its warnings. */
  public static LoraSettings read(TomlSection lora) {
    return read(lora, LoraSection::log);
  }

  public static void log(String warning) {
    Logger.warn("{}", warning);
  }

  /**
   * An illegal setting is refused, unless an earlier release accepted it. Then it is lowered with a
   * warning, since an upgrade must not stop a node that is out of reach.
   */
  public static LoraSettings read(TomlSection lora, Consumer<String> warn) {
    lora.allowOnly(
        "region",
        "frequency_mhz",
        "spreading_factor",
        "bandwidth_khz",
        "coding_rate",
        "preamble_symbols",
        "power_dbm",
        "antenna_gain_dbi",
        "rnodes");
    Region region = region(lora.get("region"));
    TomlValue frequency = lora.get("frequency_mhz");
    long frequencyHz = Math.round(frequency.number(100, 2500) * 1e6);
    TomlValue spreading = lora.get("spreading_factor");
    int factor = spreading.integer(7, 12);
    TomlValue bandwidth = lora.get("bandwidth_khz");
    int askedHz = (int) Math.round(bandwidth.number(62.5, 500) * 1e3);
    int codingRate =
        lora.find("coding_rate")
            .map(LoraSection::codingRate)
            .orElse(Modulation.DEFAULT_CODING_RATE);
    int preamble =
        lora.find("preamble_symbols")
            .map(v -> v.integer(6, 0xffff))
            .orElse(Modulation.DEFAULT_PREAMBLE_SYMBOLS);
    double gainDbi =
        lora.find("antenna_gain_dbi")
            .map(v -> v.number(-20, 30))
            .orElse(LoraSettings.DEFAULT_ANTENNA_GAIN_DBI);

    // The settings are tried one more at a time, so that a refusal names the line to change.
    bandwidth.blame(() -> new Modulation(factor, askedHz, codingRate, preamble));
    int bandwidthHz = Math.min(askedHz, region.maxBandwidthHz());
    if (bandwidthHz < askedHz) {
      warn.accept(lowered(bandwidth, bandwidthHz / 1000 + " kHz", region));
    }
    Modulation modulation = new Modulation(factor, bandwidthHz, codingRate, preamble);
    Modulation quickest =
        new Modulation(
            7, bandwidthHz, Modulation.DEFAULT_CODING_RATE, Modulation.DEFAULT_PREAMBLE_SYMBOLS);
    (bandwidthHz < region.minBandwidthHz() ? bandwidth : frequency)
        .blame(() -> new LoraSettings(region, frequencyHz, quickest, 0, 0));
    int maxDbm =
        spreading
            .blame(() -> new LoraSettings(region, frequencyHz, modulation, 0, 0))
            .maxPowerDbm(gainDbi);
    TomlValue power =
        lora.find("power_dbm").or(() -> lora.find("antenna_gain_dbi")).orElse(frequency);
    int askedDbm =
        lora.find("power_dbm").map(v -> v.integer(-9, 30)).orElse(defaultPowerDbm(region));
    boolean lower =
        askedDbm > maxDbm
            && TIGHTENED.contains(region)
            && askedDbm + gainDbi <= ONCE_ACCEPTED_EIRP_DBM;
    if (lower) {
      warn.accept(lowered(power, "a power of " + maxDbm + " dBm", region));
    }
    int powerDbm = lower ? maxDbm : askedDbm;
    LoraSettings settings =
        power.blame(() -> new LoraSettings(region, frequencyHz, modulation, powerDbm, gainDbi));
    return lora.find("rnodes")
        .filter(TomlValue::flag)
        .map(rnodes -> rnodes.blame(settings::withRnodes))
        .orElse(settings);
  }

  public static Region region(TomlValue value) {
    return value.blame(() -> Region.named(Spelling.printable(value.text())));
  }

  /** In EU868 the one sub-band with a duty cycle of 10%. */
  public static double usualFrequencyMhz(Region region) {
    return switch (region) {
      case EU868 -> 869.525;
      case US915 -> 914.0;
      case AU915 -> 921.0;
      case AS923 -> 923.2;
      case IN865 -> 866.0;
      case EU433 -> 433.875;
    };
  }

  public static double usualBandwidthKhz(Region region) {
    return Math.max(USUAL_BANDWIDTH_KHZ, region.minBandwidthHz() / 1e3);
  }

  /** Legal with the default antenna. */
  public static int defaultPowerDbm(Region region) {
    return region == Region.EU433 ? EU433_POWER_DBM : LoraSettings.DEFAULT_POWER_DBM;
  }

  private static String lowered(TomlValue value, String used, Region region) {
    String cause = "over what %s allows, so %s is used instead".formatted(region, used);
    return String.valueOf(value.error(cause).getMessage());
  }

  /** Data sheets write 4/5 where drivers take 5. */
  private static int codingRate(TomlValue value) {
    return value.text().matches("4/[5-8]") ? value.text().charAt(2) - '0' : value.integer(5, 8);
  }
}
