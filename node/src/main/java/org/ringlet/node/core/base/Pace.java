package org.ringlet.node.core.base;

import org.ringlet.hal.RadioProfile;

/**
 * The time scales of a radio. All timers derive from these, so one code serves Wi-Fi and LoRa.
 *
 * @param slotUs about one short frame; the unit of back-off
 * @param beatUs a slot, stretched where the duty cycle is tight; the unit of protocol timeouts
 * @param beaconMinUs Trickle's shortest interval
 * @param beaconMaxUs Trickle's longest interval; the unit of everything done at rest
 * @param lifetimeUs how long a datagram may wait for a route, and then how long it may travel
 */
public record Pace(long slotUs, long beatUs, long beaconMinUs, long beaconMaxUs, long lifetimeUs) {
  public static final long SECOND_US = 1_000_000;
  public static final long MINUTE_US = 60 * SECOND_US;
  public static final long HOUR_US = 60 * MINUTE_US;
  private static final int SHORT_FRAME_BYTES = 48;
  private static final long SLOW_SLOT_US = 15_000;

  /** Below this duty cycle the law, not the channel, sets the pace. */
  private static final double ROOMY_DUTY_CYCLE = 0.03;

  private static final int BEACON_MIN_BEATS = 32;
  private static final int ANSWER_BEATS = 1024;
  private static final int LIFETIME_BEATS = 4096;
  private static final long SHORTEST_LIFETIME_US = 20 * SECOND_US;
  private static final long LONG_LIFETIME_US = 30 * MINUTE_US;

  private static final long LONGEST_SETTLING_US = 6 * MINUTE_US;

  /** Even where that is longer, a datagram outlives this many shortest beacon intervals. */
  private static final int LIFETIME_BEACON_MINS = 16;

  /** An hour at SF7. Slower presets get up to two, or their beacons would outweigh their data. */
  private static final int SLOW_BEACON_MAX_BEATS = 36_000;

  public static Pace of(RadioProfile radio) {
    long frameUs = radio.airtimeUs(SHORT_FRAME_BYTES);
    long thriftyUs = (long) (frameUs * Math.max(1, ROOMY_DUTY_CYCLE / radio.rule().dutyCycle()));
    long slotUs = Math.max(frameUs, radio.turnaroundUs() / 4);
    long beaconMinUs = Math.max(BEACON_MIN_BEATS * thriftyUs, radio.turnaroundUs());
    return of(slotUs, Math.max(slotUs, thriftyUs), beaconMinUs);
  }

  /** The pace of a slow radio that this node only knows of. */
  public static Pace of(long slotUs, long beatUs) {
    return of(slotUs, beatUs, BEACON_MIN_BEATS * beatUs);
  }

  private static Pace of(long slotUs, long beatUs, long beaconMinUs) {
    long lifetimeUs =
        Math.max(
            clamp(LIFETIME_BEATS * beatUs, SHORTEST_LIFETIME_US, LONG_LIFETIME_US),
            LIFETIME_BEACON_MINS * beaconMinUs);
    long restUs =
        slotUs >= SLOW_SLOT_US ? clamp(SLOW_BEACON_MAX_BEATS * beatUs, HOUR_US, 2 * HOUR_US) : 0;
    return new Pace(slotUs, beatUs, beaconMinUs, Math.max(2 * lifetimeUs, restUs), lifetimeUs);
  }

  private static long clamp(long us, long leastUs, long mostUs) {
    return Math.max(leastUs, Math.min(us, mostUs));
  }

  /** Whether airtime is so scarce that the radio takes {@link Tuning#SLOW}. */
  public boolean isSlow() {
    return slotUs >= SLOW_SLOT_US;
  }

  /** Whether the duty cycle, not the channel, is what limits a node. */
  public boolean isTight() {
    return beatUs > slotUs;
  }

  public Tuning tuning() {
    return isSlow() ? Tuning.SLOW : Tuning.FAST;
  }

  /** How long beacons get to bring an answer before a neighbour is polled. */
  public long beaconGraceUs() {
    return tuning().graceBeaconMins() * beaconMinUs;
  }

  /** How long an answer from across the mesh may take before the question is asked again. */
  public long answerUs() {
    return Math.min(longAnswerUs(), lifetimeUs / 4);
  }

  /** The same where no datagram's lifetime presses, as for receipts and the ring. */
  public long longAnswerUs() {
    return ANSWER_BEATS * beatUs;
  }

  /**
   * How long after it has found a way a node's choice of neighbours has mostly settled. On a slow
   * radio, reports and the ring wait for that, so that they are made once.
   */
  public long settleUs() {
    if (!isSlow()) {
      return 0;
    }
    // Under a tight duty cycle, handshakes and readings first take all of a gateway's airtime.
    return isTight() ? 2 * longAnswerUs() : Math.min(3 * answerUs(), LONGEST_SETTLING_US);
  }

  /** {@code baseUs} doubled so many times, up to a limit. */
  public static long backOff(long baseUs, int doublings, long limitUs) {
    return Math.min(limitUs, baseUs << Math.max(0, Math.min(doublings, 20)));
  }
}
