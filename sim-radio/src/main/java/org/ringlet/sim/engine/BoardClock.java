package org.ringlet.sim.engine;

import org.ringlet.hal.Clock;

/**
 * A board's own view of virtual time.
 *
 * @param skew by how much it runs fast, such as 50e-6; negative if it runs slow
 */
record BoardClock(Timeline timeline, double skew) implements Clock {
  @Override
  public long nowUs() {
    return readingAt(timeline.nowUs());
  }

  private long readingAt(long trueUs) {
    return trueUs + (long) (skew * (double) trueUs);
  }

  /** A true time at which this clock has just reached a reading. */
  long trueUs(long readingUs) {
    if (skew == 0 || readingUs > Long.MAX_VALUE / 2) {
      return readingUs;
    }
    long trueUs = (long) ((double) readingUs / (1 + skew));
    while (readingAt(trueUs) < readingUs) {
      trueUs++;
    }
    return trueUs;
  }
}
