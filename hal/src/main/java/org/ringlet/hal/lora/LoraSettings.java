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
 * @param rnodes whether the mesh has RNodes, so that every frame starts with their firmware's
 *     header byte; see {@link #withRnodes}
 */
public record LoraSettings(
    Region region,
    long frequencyHz,
    Modulation modulation,
    int powerDbm,
    double antennaGainDbi,
    boolean rnodes) {

  /** With {@link #DEFAULT_ANTENNA_GAIN_DBI}, legal in every sub-band but that of EU433. */
  public static final int DEFAULT_POWER_DBM = 14;

  public static final double DEFAULT_ANTENNA_GAIN_DBI = 2;

  private static final int RNODE_HEADER_BYTES = 1;
  private static final int RNODE_MIN_PREAMBLE_SYMBOLS = 18;

  public LoraSettings {
    if (modulation.bandwidthHz() > region.maxBandwidthHz()) {
      throw new IllegalArgumentException(
          "%s allows a bandwidth of at most %d kHz"
              .formatted(region, region.maxBandwidthHz() / 1000));
    }
    if (modulation.bandwidthHz() < region.minBandwidthHz()) {
      throw new IllegalArgumentException(
          "%s allows a fixed channel only with a bandwidth of %d kHz"
              .formatted(region, region.minBandwidthHz() / 1000));
    }
    SubBand band = subBand(region, frequencyHz, modulation);
    int maxEirpDbm = region.maxEirpDbm(band, modulation.bandwidthHz());
    if (!(powerDbm + antennaGainDbi <= maxEirpDbm)) {
      throw new IllegalArgumentException(
          "%d dBm with an antenna of %s dBi is over the %d dBm EIRP that %s allows in %s MHz"
              .formatted(powerDbm, antennaGainDbi, maxEirpDbm, region, range(band)));
    }
    if (powerDbm > region.maxConductedDbm()) {
      throw new IllegalArgumentException(
          "%s allows at most %d dBm on a fixed channel, whatever the antenna"
              .formatted(region, region.maxConductedDbm()));
    }
    long shortestUs = modulation.airtimeUs(RadioProfile.MIN_FRAME_BYTES + headerBytes(rnodes));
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

  /** For a mesh without RNodes. */
  public LoraSettings(
      Region region, long frequencyHz, Modulation modulation, int powerDbm, double antennaGainDbi) {
    this(region, frequencyHz, modulation, powerDbm, antennaGainDbi, false);
  }

  /**
   * These settings as an RNode puts them on the air. Its firmware adds a header, and picks its own
   * preamble: 24 ms, or 6 ms above 30 kbit/s, and at least 18 symbols. A longer preamble in the
   * settings is taken to mean that their firmware differs.
   */
  public LoraSettings withRnodes() {
    double targetUs = modulation.rateBps() > 30_000 ? 6_000 : 24_000;
    int preamble =
        Math.max(RNODE_MIN_PREAMBLE_SYMBOLS, (int) Math.ceil(targetUs / modulation.symbolUs()));
    Modulation used =
        new Modulation(
            modulation.spreadingFactor(),
            modulation.bandwidthHz(),
            modulation.codingRate(),
            Math.max(preamble, modulation.preambleSymbols()));
    return new LoraSettings(region, frequencyHz, used, powerDbm, antennaGainDbi, true);
  }

  /** Throws {@link IllegalArgumentException} if its frames would pass the region's dwell time. */
  public LoraSettings withSpreadingFactor(int factor) {
    Modulation changed =
        new Modulation(
            factor,
            modulation.bandwidthHz(),
            modulation.codingRate(),
            modulation.preambleSymbols());
    LoraSettings settings =
        new LoraSettings(region, frequencyHz, changed, powerDbm, antennaGainDbi);
    return rnodes ? settings.withRnodes() : settings;
  }

  /** The most that the region allows on this channel, into an antenna of that gain. */
  public int maxPowerDbm(double gainDbi) {
    int maxEirpDbm = region.maxEirpDbm(subBand(), modulation.bandwidthHz());
    return Math.min(region.maxConductedDbm(), (int) Math.floor(maxEirpDbm - gainDbi));
  }

  /** Whether this is the band of the modules sold as 433 MHz, where the chips are set up apart. */
  public boolean isLowBand() {
    return frequencyHz < 525_000_000;
  }

  private static int headerBytes(boolean rnodes) {
    return rnodes ? RNODE_HEADER_BYTES : 0;
  }

  private long airtimeUs(int frameBytes) {
    return modulation.airtimeUs(frameBytes + headerBytes(rnodes));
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
    while (airtimeUs(maxFrameBytes) > region.dwellUs()) {
      maxFrameBytes--;
    }
    SubBand band = subBand();
    String name = region.name().toLowerCase(Locale.ROOT) + "-" + band.lowKhz();
    return new RadioProfile(
        "lora",
        maxFrameBytes,
        this::airtimeUs,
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
