package org.ringlet.sim.engine;

import java.util.random.RandomGenerator;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.hat.HatRadio;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.RadioKind;

/** One LoRa channel. Activity detection takes two symbols, and needs a signal in one of them. */
final class LoraMedium extends SharedMedium {
  private static final long SWITCH_US = 500;
  private static final int TYPICAL_FRAME_BYTES = 48;

  /** A receiver locks on to the last five symbols of the preamble. */
  private static final int LOCK_SYMBOLS = 5;

  /** The chips report no more than about this, however strong the signal. */
  private static final double MAX_SNR_DB = 11;

  private final RadioProfile profile;
  private final double noiseDbm;

  LoraMedium(Simulation simulation, RandomGenerator random, LoraSettings lora) {
    super(
        RadioKind.LORA,
        simulation,
        random,
        timing(lora.modulation(), simulation.scenario().conditions()));
    Modulation modulation = lora.modulation();

    this.profile = HatRadio.profileOf(lora);
    this.noiseDbm = modulation.sensitivityDbm() - modulation.snrFloorDb();
  }

  private static Timing timing(Modulation modulation, Conditions conditions) {
    long symbolUs = modulation.symbolUs();
    long preambleUs = modulation.preambleSymbols() * symbolUs;
    return new Timing(
        2 * symbolUs,
        symbolUs,
        SWITCH_US,
        preambleUs - LOCK_SYMBOLS * symbolUs,
        preambleUs,
        conditions.us(Condition.DEAFNESS),
        modulation.airtimeUs(TYPICAL_FRAME_BYTES));
  }

  @Override
  RadioProfile profile(Board board) {
    return profile;
  }

  @Override
  long airtimeUs(Transmission transmission) {
    return profile.airtimeUs(transmission.frame().length);
  }

  @Override
  Reception reception(Links.Path path, double dbm) {
    double snrDb = Math.min(MAX_SNR_DB, dbm - noiseDbm);
    return new Reception(Radio.EVERYONE, path.rateBps, measured(dbm), measured(snrDb));
  }

  @Override
  long turnaroundUs() {
    long jitterUs = conditions.us(Condition.TURNAROUND_JITTER);
    return conditions.us(Condition.TURNAROUND) + (jitterUs == 0 ? 0 : random.nextLong(jitterUs));
  }
}
