package org.ringlet.sim.engine;

import java.util.Objects;
import java.util.random.RandomGenerator;
import org.ringlet.hal.RadioProfile;
import org.ringlet.sim.scenario.RadioKind;

/** The air between the boards that have one kind of radio. Media do not disturb each other. */
abstract class Medium {
  static final int WIDE_FRAME_BYTES = 1200;

  final RadioKind kind;
  final Simulation simulation;
  final RandomGenerator random;

  Medium(RadioKind kind, Simulation simulation, RandomGenerator random) {
    this.kind = kind;
    this.simulation = simulation;
    this.random = random;
  }

  static Medium of(RadioKind kind, Simulation simulation, RandomGenerator random) {
    return switch (kind) {
      case IDEAL -> new IdealMedium(simulation, random);
      case WIFI -> new WifiMedium(simulation, random);
      case LORA ->
          new LoraMedium(simulation, random, Objects.requireNonNull(simulation.scenario().lora()));
    };
  }

  abstract RadioProfile profile(Board board);

  /** The run begins. */
  void start() {}

  /** Ends, at a later event, with {@link Transmission#finish}. */
  abstract void transmit(Transmission transmission, boolean senseFirst);

  final void announce(Transmission transmission, long airtimeUs) {
    simulation.tell(observer -> observer.onTransmit(simulation.nowUs(), transmission, airtimeUs));
  }

  final boolean happens(double chance) {
    return chance >= 1 || (chance > 0 && random.nextDouble() < chance);
  }
}
