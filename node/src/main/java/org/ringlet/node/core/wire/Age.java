package org.ringlet.node.core.wire;

/**
 * A length of time in one byte: sixteenths of a second, with four bits each of exponent and
 * mantissa.
 */
public final class Age {
  private static final long UNIT_US = 62_500;
  private static final int MAX_CODE = 255;

  private Age() {}

  /** To the nearest, so that passing an age on unchanged leaves it unchanged. */
  public static int encode(long us) {
    long units = Math.max(0, us) / UNIT_US;
    int shift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(units) - 5);
    long mantissa = Math.round((double) Math.max(0, us) / (double) (UNIT_US << shift));
    return (int) Math.min(MAX_CODE, 16L * shift + mantissa);
  }

  /** The most that {@link #encode} takes off a time of this size. */
  public static long roundingUs(long us) {
    return Math.max(UNIT_US / 2, us / 32);
  }

  public static long decodeUs(int code) {
    int shift = Math.max(0, code / 16 - 1);
    return (code - 16L * shift) * (UNIT_US << shift);
  }
}
