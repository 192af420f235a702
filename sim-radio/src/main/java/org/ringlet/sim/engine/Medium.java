package org.ringlet.sim.engine;

import java.util.random.RandomGenerator;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.scenario.RadioKind;

/** The air between the boards. */
abstract class Medium {
  static final int WIDE_FRAME_BYTES = 1200;

  final Simulation simulation;
  final RandomGenerator random;

  Medium(Simulation simulation, RandomGenerator random) {
    this.simulation = simulation;
    this.random = random;
  }

  static Medium of(Simulation simulation, RandomGenerator random) {
    LoraSettings lora = simulation.scenario().lora();
    if (lora != null) {
      return new LoraMedium(simulation, random, lora);
    }
    return simulation.scenario().radio() == RadioKind.WIFI
        ? new WifiMedium(simulation, random)
        : new IdealMedium(simulation, random);
  }

  abstract RadioProfile profile(Board board);

  /** Ends, at a later event, with {@link Transmission#finish}. */
  abstract void transmit(Transmission transmission, boolean senseFirst);

  final void announce(Transmission transmission, long airtimeUs) {
    Copy copy = transmission.copy();
    Message message = copy == null ? null : copy.message();
    simulation.tell(
        observer ->
            observer.onTransmit(
                simulation.nowUs(),
                transmission.sender(),
                transmission.frame(),
                airtimeUs,
                message));
  }

  final boolean getsThrough(Links.Path path) {
    return path.pdr() >= 1 || (path.pdr() > 0 && random.nextDouble() < path.pdr());
  }
}
