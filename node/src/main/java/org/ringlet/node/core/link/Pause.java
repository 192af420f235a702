package org.ringlet.node.core.link;

/**
 * What an acknowledgement may ask of its receiver, in one byte.
 *
 * @param us for how long to hold back what can wait, so that more of it shares a frame; travels in
 *     quarter powers of two milliseconds
 * @param strict all data is to wait, even with a full frame at hand
 */
record Pause(long us, boolean strict) {
  static final Pause NONE = new Pause(0, false);

  private static final int STRICT = 0x80;
  private static final double STEPS_PER_DOUBLING = 4;
  private static final int MAX_CODE = 92; // 140 minutes

  static Pause decode(int value) {
    int code = Math.min(value & ~STRICT, MAX_CODE);
    long us = (long) (1000 * StrictMath.pow(2, code / STEPS_PER_DOUBLING));
    return code == 0 ? NONE : new Pause(us, (value & STRICT) != 0);
  }

  int encode() {
    if (us == 0) {
      return 0;
    }
    double doublings = StrictMath.log(Math.max(1, us / 1000.0)) / StrictMath.log(2);
    int code = (int) Math.min(MAX_CODE, Math.round(STEPS_PER_DOUBLING * doublings));
    return code | (strict && code > 0 ? STRICT : 0);
  }
}
