package org.ringlet.sim.engine;

import java.util.random.RandomGenerator;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.sim.topology.Link;

/**
 * 802.11b's timing, without its retries: a frame goes at its link's rate, a broadcast at the
 * lowest.
 */
final class WifiMedium extends SharedMedium {
  private static final long PREAMBLE_US = 192;
  private static final long TURNAROUND_US = 100;

  WifiMedium(Simulation simulation, RandomGenerator random) {
    super(simulation, random, new Timing(0, 10, 10, 0));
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

  private long lowestRateBps(Board sender, int station) {
    long lowest = Long.MAX_VALUE;
    for (Links.Path path : simulation.links().from(sender)) {
      if (station == Radio.EVERYONE || station == path.to.index) {
        lowest = Math.min(lowest, path.rateBps);
      }
    }
    return lowest == Long.MAX_VALUE ? Link.DEFAULT_RATE_BPS : lowest;
  }
}
