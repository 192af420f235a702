package org.ringlet.sim.engine;

import java.util.random.RandomGenerator;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.hat.HatRadio;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;

/** One LoRa channel. Activity detection takes two symbols, and needs a signal in one of them. */
final class LoraMedium extends SharedMedium {
  private static final long SWITCH_US = 500;

  /** A receiver locks on to the last five symbols of the preamble. */
  private static final int LOCK_SYMBOLS = 5;

  private final RadioProfile profile;

  LoraMedium(Simulation simulation, RandomGenerator random, LoraSettings lora) {
    super(simulation, random, timing(lora.modulation()));
    this.profile = HatRadio.profileOf(lora);
  }

  private static Timing timing(Modulation modulation) {
    long symbolUs = modulation.symbolUs();
    long graceUs = (modulation.preambleSymbols() - LOCK_SYMBOLS) * symbolUs;
    return new Timing(2 * symbolUs, symbolUs, SWITCH_US, graceUs);
  }

  @Override
  RadioProfile profile(Board board) {
    return profile;
  }

  @Override
  long airtimeUs(Transmission transmission) {
    return profile.airtimeUs(transmission.frame().length);
  }
}
