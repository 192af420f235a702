package org.ringlet.node.core.base;

/** Counts attempts at something, so that each can wait twice as long as the one before. */
public final class Backoff {
  private int attempts;
  private long lastUs;

  public void note(long nowUs) {
    attempts++;
    lastUs = nowUs;
  }

  public void reset() {
    attempts = 0;
  }

  public int attempts() {
    return attempts;
  }

  public long lastUs() {
    return lastUs;
  }

  /** When the next attempt may be made. The first {@code free} ones need not wait. */
  public long dueUs(int free, long baseUs, long limitUs) {
    return attempts < free
        ? Long.MIN_VALUE
        : lastUs + Pace.backOff(baseUs, attempts - free, limitUs);
  }
}
