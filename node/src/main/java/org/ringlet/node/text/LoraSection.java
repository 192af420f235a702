package org.ringlet.node.text;

import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.hal.lora.Region;

/** The {@code [lora]} table, which scenarios and nodes share. */
public final class LoraSection {
  private LoraSection() {}

  public static LoraSettings read(TomlSection lora) {
    lora.allowOnly(
        "region",
        "frequency_mhz",
        "spreading_factor",
        "bandwidth_khz",
        "coding_rate",
        "preamble_symbols",
        "power_dbm",
        "antenna_gain_dbi");
    Region region = lora.get("region").choice(Region.class);
    TomlValue frequency = lora.get("frequency_mhz");
    long frequencyHz = Math.round(frequency.number(100, 2500) * 1e6);
    TomlValue spreading = lora.get("spreading_factor");
    int factor = spreading.integer(7, 12);
    TomlValue bandwidth = lora.get("bandwidth_khz");
    int bandwidthHz = (int) Math.round(bandwidth.number(62.5, 500) * 1e3);
    int codingRate =
        lora.find("coding_rate")
            .map(LoraSection::codingRate)
            .orElse(Modulation.DEFAULT_CODING_RATE);
    int preamble =
        lora.find("preamble_symbols")
            .map(v -> v.integer(6, 0xffff))
            .orElse(Modulation.DEFAULT_PREAMBLE_SYMBOLS);
    int powerDbm =
        lora.find("power_dbm").map(v -> v.integer(-9, 30)).orElse(LoraSettings.DEFAULT_POWER_DBM);
    double gainDbi =
        lora.find("antenna_gain_dbi")
            .map(v -> v.number(-20, 30))
            .orElse(LoraSettings.DEFAULT_ANTENNA_GAIN_DBI);

    // The settings are tried one more at a time, so that a refusal names the line to change.
    Modulation modulation =
        bandwidth.blame(() -> new Modulation(factor, bandwidthHz, codingRate, preamble));
    Modulation quickest =
        new Modulation(
            7, bandwidthHz, Modulation.DEFAULT_CODING_RATE, Modulation.DEFAULT_PREAMBLE_SYMBOLS);
    (bandwidthHz < region.minBandwidthHz() ? bandwidth : frequency)
        .blame(() -> new LoraSettings(region, frequencyHz, quickest, 0, 0));
    spreading.blame(() -> new LoraSettings(region, frequencyHz, modulation, 0, 0));
    return lora.find("power_dbm")
        .or(() -> lora.find("antenna_gain_dbi"))
        .orElse(frequency)
        .blame(() -> new LoraSettings(region, frequencyHz, modulation, powerDbm, gainDbi));
  }

  /** Data sheets write 4/5 where drivers take 5. */
  private static int codingRate(TomlValue value) {
    return value.text().matches("4/[5-8]") ? value.text().charAt(2) - '0' : value.integer(5, 8);
  }
}
