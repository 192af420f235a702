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
 */
public record RadioProfile(
    String kind,
    int maxFrameBytes,
    IntToLongFunction airtime,
    long turnaroundUs,
    boolean contended,
    AirtimeRule rule) {

  /** The shortest limit on frames under which the link layer can still greet a neighbour. */
  public static final int MIN_FRAME_BYTES = 64;

  public RadioProfile {
    if (maxFrameBytes < MIN_FRAME_BYTES) {
      throw new IllegalArgumentException(
          "frames of " + maxFrameBytes + " bytes are too short; Ringlet needs " + MIN_FRAME_BYTES);
    }
  }

  public long airtimeUs(int frameBytes) {
    return airtime.applyAsLong(frameBytes);
  }
}
