package org.ringlet.hal;

import java.util.function.IntToLongFunction;

/**
 * The facts about a radio from which a node derives all its timers.
 *
 * @param kind a word for people, such as {@code lora} or {@code udp}
 * @param maxFrameBytes the longest frame that the radio can and may send
 * @param airtime the microseconds for which a frame of so many bytes is on the air
 * @param turnaroundUs the time, airtime apart, within which a neighbour normally answers
 * @param contended whether the node must take turns on the channel itself, by carrier sense and
 *     back-off; false where something below does so, as under UDP
 * @param rule what the law allows
 * @param snrFloorDb the signal to noise ratio at which half of all frames are lost, or NaN where
 *     that is not known
 */
public record RadioProfile(
    String kind,
    int maxFrameBytes,
    IntToLongFunction airtime,
    long turnaroundUs,
    boolean contended,
    AirtimeRule rule,
    double snrFloorDb) {

  /** The shortest limit on frames under which the link layer can still greet a neighbour. */
  public static final int MIN_FRAME_BYTES = 64;

  public RadioProfile {
    if (maxFrameBytes < MIN_FRAME_BYTES) {
      throw new IllegalArgumentException(
          "frames of " + maxFrameBytes + " bytes are too short; Ringlet needs " + MIN_FRAME_BYTES);
    }
  }

  /** For a radio whose signal levels say nothing of loss. */
  public RadioProfile(
      String kind,
      int maxFrameBytes,
      IntToLongFunction airtime,
      long turnaroundUs,
      boolean contended,
      AirtimeRule rule) {
    this(kind, maxFrameBytes, airtime, turnaroundUs, contended, rule, Double.NaN);
  }

  /** How much weaker the frame could have been, or NaN. */
  public double marginDb(Reception reception) {
    return reception.snrDb() - snrFloorDb;
  }

  public long airtimeUs(int frameBytes) {
    return airtime.applyAsLong(frameBytes);
  }
}
