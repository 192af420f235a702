package org.ringlet.node.core.airtime;

import java.io.IOException;
import java.util.List;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Keeps one sub-band's duty cycle over any sliding hour, across reboots.
 *
 * <p>It is a token bucket that holds a quarter of the hour's budget and refills at just under three
 * quarters of it an hour, so no hour can see more than the whole. A node that spent its hour in one
 * burst would be mute, and taken for dead, for the rest; this one always has some airtime coming.
 *
 * <p>Storage holds a level that the bucket is promised not to be under. A boot starts from there,
 * as if no time had passed, and from empty if the promise cannot be read or renewed. Only a leaf
 * that sleeps counts time off, since its wakes are too short to earn what they spend.
 */
public final class Governor {
  private static final double BURST_SHARE = 0.25;

  /** The missing half per cent covers the delay between charging a frame and its start. */
  private static final double REFILL_SHARE = 0.745;

  /** A promise is this share of the bucket under the level, so that few frames cause a write. */
  private static final double PROMISE_STEP = 0.125;

  /** Below this level readings are packed, well before any data has to wait for airtime. */
  private static final double SPARE_LEVEL = 0.5;

  /**
   * Other frames leave enough for this many bytes, so that an acknowledgement can always follow.
   */
  private static final int ACK_RESERVE_BYTES = 48;

  private static final double LONGEST_FRAME_SHARE = 0.6;

  private static final int FORMAT_VERSION = 1;

  private final Timers timers;
  private final Counters counters;
  private final Journal journal;
  private final boolean limited;
  private final double capacityUs;
  private final double refillPerUs;
  private final long ackReserveUs;
  private double levelUs;
  private double promisedUs;
  private long filledAtUs;

  /** What the bucket will gain before the next boot. */
  private double restCreditUs;

  /** The budget is that of the radio's sub-band, which its other radios there share. */
  public Governor(RadioProfile radio, Storage storage, Timers timers, Counters counters) {
    AirtimeRule rule = radio.rule();
    this.ackReserveUs = radio.airtimeUs(ACK_RESERVE_BYTES);
    this.timers = timers;
    this.counters = counters;
    this.journal = new Journal(storage, "airtime-" + rule.band(), FORMAT_VERSION, counters);
    this.limited = rule.isLimited();
    this.capacityUs = capacityUs(rule);
    this.refillPerUs = REFILL_SHARE * rule.dutyCycle();
    this.filledAtUs = timers.nowUs();
    if (limited) {
      restore();
    }
  }

  private static double capacityUs(AirtimeRule rule) {
    return BURST_SHARE * rule.dutyCycle() * Pace.HOUR_US;
  }

  /**
   * The longest frame that data can ever afford on this radio.
   *
   * @throws IllegalArgumentException if that is too short for the link layer
   */
  public static int maxFrameBytes(RadioProfile radio) {
    int bytes = radio.maxFrameBytes();
    while (radio.rule().isLimited()
        && radio.airtimeUs(bytes) > LONGEST_FRAME_SHARE * capacityUs(radio.rule())) {
      if (--bytes < RadioProfile.MIN_FRAME_BYTES) {
        throw new IllegalArgumentException(
            "the duty cycle here allows only a few frames an hour at this speed; choose a lower"
                + " spreading factor or another sub-band");
      }
    }
    return bytes;
  }

  /** The share of time that can be spent sending for ever. */
  public double sustainedShare() {
    return limited ? refillPerUs : 1;
  }

  private void restore() {
    try {
      long damage = counters.get(Counter.STORAGE_DAMAGE);
      List<byte[]> records = journal.read();
      if (!records.isEmpty()) {
        levelUs = Math.min(capacityUs, new WireReader(records.get(0)).varint());
      } else if (counters.get(Counter.STORAGE_DAMAGE) == damage) {
        levelUs = capacityUs; // The board's first start.
      }
      promise(levelUs);
    } catch (IOException | MalformedException e) {
      counters.add(Counter.STORAGE_ERRORS);
      levelUs = 0;
    }
  }

  /** How long until a frame may be sent; 0 if it may now. */
  public long waitUs(long airtimeUs, Priority priority) {
    double reserveUs = Math.max((double) ackReserveUs, priority.reserve * capacityUs);
    return limited ? untilLevelUs(Math.min(capacityUs, airtimeUs + reserveUs)) : 0;
  }

  /** For how long the bucket stays below the level at which there is airtime to spare. */
  public long shortfallUs() {
    return limited ? untilLevelUs(SPARE_LEVEL * capacityUs) : 0;
  }

  /** How long neighbours must hold back data, or its acknowledgements would starve all else. */
  public long untilAcksAreSafeUs() {
    double safeUs = Math.max(Priority.ROUTING.reserve * capacityUs, (double) ackReserveUs);
    return limited && untilLevelUs(safeUs) > 0 ? shortfallUs() : 0;
  }

  private long untilLevelUs(double wantedUs) {
    refill();
    return wantedUs <= levelUs ? 0 : (long) Math.ceil((wantedUs - levelUs) / refillPerUs);
  }

  /** Pays for a frame if the budget allows it, which is the only way that one gets sent. */
  public boolean tryCharge(long airtimeUs) {
    if (!limited) {
      return true;
    }
    if (untilLevelUs((double) airtimeUs) > 0) {
      return false;
    }
    levelUs -= airtimeUs;
    double stepUs = PROMISE_STEP * capacityUs;
    if (levelUs < promisedUs || levelUs > promisedUs + 3 * stepUs) {
      tryPromise(Math.max(0, levelUs - stepUs));
    }
    return true;
  }

  /** The node will be off for at least so long before its next boot. */
  public void expectRest(long restUs) {
    if (limited) {
      restCreditUs = Math.max(0, restUs) * refillPerUs;
      refill();
      tryPromise(levelUs);
    }
  }

  private void tryPromise(double atLeastUs) {
    try {
      promise(atLeastUs);
    } catch (IOException e) {
      // A card that stays unwritable makes the next boot start from empty.
      counters.add(Counter.STORAGE_ERRORS);
    }
  }

  /** Returns the charge for a frame that a busy channel kept off the air. */
  public void refund(long airtimeUs) {
    levelUs = Math.min(capacityUs, levelUs + airtimeUs);
  }

  private void refill() {
    levelUs = Math.min(capacityUs, levelUs + (timers.nowUs() - filledAtUs) * refillPerUs);
    filledAtUs = timers.nowUs();
  }

  private void promise(double atLeastUs) throws IOException {
    promisedUs = atLeastUs;
    journal.replace(List.of(new WireWriter().varint((long) (atLeastUs + restCreditUs)).toBytes()));
  }
}
