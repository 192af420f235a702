package org.ringlet.hal.lora;

import static java.util.stream.Collectors.joining;

import java.math.BigDecimal;
import java.util.Locale;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.lora.Region.SubBand;

/**
 * A LoRa channel and power that the region allows. Illegal settings cannot be constructed: the
 * {@link IllegalArgumentException} gives the reason, for the owner to read.
 *
 * @param powerDbm at the antenna's connector
 * @param antennaGainDbi counts against the region's limit
 */
public record LoraSettings(
    Region region, long frequencyHz, Modulation modulation, int powerDbm, double antennaGainDbi) {

  /** With {@link #DEFAULT_ANTENNA_GAIN_DBI}, legal in every sub-band of every region. */
  public static final int DEFAULT_POWER_DBM = 14;

  public static final double DEFAULT_ANTENNA_GAIN_DBI = 2;

  public LoraSettings {
    if (modulation.bandwidthHz() < region.minBandwidthHz()) {
      throw new IllegalArgumentException(
          "%s allows a fixed channel only with a bandwidth of %d kHz"
              .formatted(region, region.minBandwidthHz() / 1000));
    }
    SubBand band = subBand(region, frequencyHz, modulation);
    if (!(powerDbm + antennaGainDbi <= band.maxEirpDbm())) {
      throw new IllegalArgumentException(
          "%d dBm with an antenna of %s dBi is over the %d dBm EIRP that %s allows in %s MHz"
              .formatted(powerDbm, antennaGainDbi, band.maxEirpDbm(), region, range(band)));
    }
    long shortestUs = modulation.airtimeUs(RadioProfile.MIN_FRAME_BYTES);
    if (shortestUs > region.dwellUs()) {
      throw new IllegalArgumentException(
          ("%s limits a frame to %d ms, and Ringlet's %d-byte frames would take %d ms;"
                  + " choose a lower spreading factor or a wider bandwidth")
              .formatted(
                  region,
                  region.dwellUs() / 1000,
                  RadioProfile.MIN_FRAME_BYTES,
                  shortestUs / 1000));
    }
  }

  public SubBand subBand() {
    return subBand(region, frequencyHz, modulation);
  }

  private static SubBand subBand(Region region, long frequencyHz, Modulation modulation) {
    long halfWidthHz = modulation.bandwidthHz() / 2;
    for (SubBand band : region.subBands()) {
      if (frequencyHz - halfWidthHz >= band.lowKhz() * 1000L
          && frequencyHz + halfWidthHz <= band.highKhz() * 1000L) {
        return band;
      }
    }
    throw new IllegalArgumentException(
        "a signal from %s to %s MHz fits in no sub-band of %s (%s MHz)"
            .formatted(
                megahertz(frequencyHz - halfWidthHz),
                megahertz(frequencyHz + halfWidthHz),
                region,
                region.subBands().stream().map(LoraSettings::range).collect(joining(", "))));
  }

  /** The profile of a radio with these settings. Its frame limit keeps the dwell time. */
  public RadioProfile profile(long turnaroundUs) {
    int maxFrameBytes = Modulation.MAX_FRAME_BYTES - 1; // An RNode adds a byte of its own.
    while (modulation.airtimeUs(maxFrameBytes) > region.dwellUs()) {
      maxFrameBytes--;
    }
    SubBand band = subBand();
    String name = region.name().toLowerCase(Locale.ROOT) + "-" + band.lowKhz();
    return new RadioProfile(
        "lora",
        maxFrameBytes,
        modulation::airtimeUs,
        turnaroundUs,
        true,
        new AirtimeRule(name, band.dutyCycle()),
        modulation.snrFloorDb());
  }

  private static String range(SubBand band) {
    return megahertz(band.lowKhz() * 1000L) + "-" + megahertz(band.highKhz() * 1000L);
  }

  private static String megahertz(long hertz) {
    return BigDecimal.valueOf(hertz, 6).stripTrailingZeros().toPlainString();
  }
}
