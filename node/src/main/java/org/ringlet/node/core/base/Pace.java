package org.ringlet.node.core.base;

import org.ringlet.hal.RadioProfile;

/**
 * The time scales of a radio. All timers derive from these, so one code serves Wi-Fi and LoRa.
 *
 * @param slotUs about one short frame; the unit of back-off
 * @param beatUs a slot, stretched where the duty cycle is tight; the unit of protocol timeouts
 * @param beaconMinUs Trickle's shortest interval
 * @param beaconMaxUs Trickle's longest interval; the unit of everything done at rest
 */
public record Pace(long slotUs, long beatUs, long beaconMinUs, long beaconMaxUs) {
  public static final long SECOND_US = 1_000_000;
  public static final long HOUR_US = 3600 * SECOND_US;

  private static final int SHORT_FRAME_BYTES = 48;
  private static final long SLOW_SLOT_US = 15_000;

  /** Below this duty cycle the law, not the channel, sets the pace. */
  private static final double ROOMY_DUTY_CYCLE = 0.03;

  public static Pace of(RadioProfile radio) {
    long frameUs = radio.airtimeUs(SHORT_FRAME_BYTES);
    long thriftyUs = (long) (frameUs * Math.max(1, ROOMY_DUTY_CYCLE / radio.rule().dutyCycle()));
    long slotUs = Math.max(frameUs, radio.turnaroundUs() / 4);
    long beaconMinUs = Math.max(32 * thriftyUs, radio.turnaroundUs());
    long beatUs = Math.max(slotUs, thriftyUs);
    long beaconMaxUs = Math.max(40 * SECOND_US, Math.min(8192 * beatUs, HOUR_US));
    return new Pace(slotUs, beatUs, beaconMinUs, Math.max(beaconMaxUs, 32 * beaconMinUs));
  }

  /** Whether airtime is so dear that a retry or a spare neighbour has to earn its keep. */
  public boolean isSlow() {
    return slotUs >= SLOW_SLOT_US;
  }

  /**
   * How long beacons get to bring an answer before a neighbour is polled, which costs four frames.
   */
  public long beaconGraceUs() {
    return (isSlow() ? 32 : 8) * beaconMinUs;
  }

  /** How long one node holds a datagram while it waits for a route or the channel. */
  public long holdUs() {
    return beaconMaxUs / 2;
  }

  /** How long an answer from across the mesh may take before the question is asked again. */
  public long answerUs() {
    return Math.min(1024 * beatUs, holdUs() / 4);
  }

  /** {@code baseUs} doubled so many times, up to a limit. */
  public static long backOff(long baseUs, int doublings, long limitUs) {
    return Math.min(limitUs, baseUs << Math.max(0, Math.min(doublings, 20)));
  }
}
