package org.ringlet.sim.engine;

import java.util.random.RandomGenerator;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.sim.scenario.RadioKind;

/** Every frame takes a millisecond and meets no other. With jitter, frames can overtake. */
final class IdealMedium extends Medium {
  private static final long AIRTIME_US = 1000;

  /** The receiver may be in mid-frame, and owe others an acknowledgement first. */
  private static final long TURNAROUND_US = 4 * AIRTIME_US;

  private final RadioProfile profile;
  private final long jitterUs;

  IdealMedium(Simulation simulation, RandomGenerator random) {
    super(RadioKind.IDEAL, simulation, random);
    this.jitterUs = simulation.scenario().jitterUs();
    // Less than the worst delay, so that late acknowledgements happen.
    long turnaroundUs = TURNAROUND_US + jitterUs;
    this.profile =
        new RadioProfile(
            "ideal",
            WIDE_FRAME_BYTES,
            bytes -> AIRTIME_US,
            turnaroundUs,
            false,
            AirtimeRule.UNLIMITED);
  }

  @Override
  RadioProfile profile(Board board) {
    return profile;
  }

  @Override
  void transmit(Transmission transmission, boolean senseFirst) {
    announce(transmission, AIRTIME_US);
    simulation.timeline().after(AIRTIME_US, () -> arrive(transmission));
  }

  private void arrive(Transmission transmission) {
    if (!transmission.isAlive()) {
      return;
    }
    int station = transmission.station();
    for (Links.Path path : simulation.links().from(transmission.sender())) {
      if (path.radio == kind
          && path.from.sharesChannelWith(path.to)
          && (station == Radio.EVERYONE || station == path.to.index)
          && happens(path.pdr())) {
        Reception reception =
            new Reception(path.from.index, path.reportedRateBps(), path.receivedDbm, Double.NaN);
        if (jitterUs == 0) {
          path.to.receive(transmission, reception);
        } else {
          simulation
              .timeline()
              .after(random.nextLong(jitterUs), () -> path.to.receive(transmission, reception));
        }
      }
    }
    transmission.finish(true);
  }
}
