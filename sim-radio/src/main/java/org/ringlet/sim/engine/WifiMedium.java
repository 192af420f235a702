package org.ringlet.sim.engine;

import java.util.random.RandomGenerator;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.sim.scenario.RadioKind;
import org.ringlet.sim.topology.Link;

/**
 * 802.11b's timing, without its retries: a frame goes at its link's rate, a broadcast at the
 * lowest.
 */
final class WifiMedium extends SharedMedium {
  private static final long PREAMBLE_US = 192;
  private static final long TURNAROUND_US = 100;
  private static final long SENSE_DELAY_US = 10;
  private static final long SWITCH_US = 10;
  private static final Timing TIMING =
      new Timing(
          0,
          SENSE_DELAY_US,
          SWITCH_US,
          0,
          PREAMBLE_US,
          0,
          airtimeUs(WIDE_FRAME_BYTES, Link.DEFAULT_RATE_BPS));

  WifiMedium(Simulation simulation, RandomGenerator random) {
    super(RadioKind.WIFI, simulation, random, TIMING);
  }

  private static long airtimeUs(int bytes, long rateBps) {
    return PREAMBLE_US + (8_000_000L * bytes + rateBps - 1) / rateBps;
  }

  @Override
  long airtimeUs(Transmission transmission) {
    return airtimeUs(
        transmission.frame().length, lowestRateBps(transmission.sender(), transmission.station()));
  }

  @Override
  RadioProfile profile(Board board) {
    long rateBps = lowestRateBps(board, Radio.EVERYONE);
    return new RadioProfile(
        "wifi",
        WIDE_FRAME_BYTES,
        bytes -> airtimeUs(bytes, rateBps),
        TURNAROUND_US,
        true,
        AirtimeRule.UNLIMITED);
  }

  @Override
  Reception reception(Links.Path path, double dbm) {
    return new Reception(path.from.index, path.reportedRateBps(), measured(dbm), Double.NaN);
  }

  @Override
  long turnaroundUs() {
    return 0;
  }

  private long lowestRateBps(Board sender, int station) {
    long lowest = Long.MAX_VALUE;
    for (Links.Path path : simulation.links().from(sender)) {
      if (path.radio == kind && (station == Radio.EVERYONE || station == path.to.index)) {
        lowest = Math.min(lowest, path.rateBps);
      }
    }
    return lowest == Long.MAX_VALUE ? Link.DEFAULT_RATE_BPS : lowest;
  }
}
