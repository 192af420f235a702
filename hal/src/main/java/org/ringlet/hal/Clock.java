package org.ringlet.hal;

/** Time that never steps back. Boards have no battery clock, so its origin means nothing. */
@FunctionalInterface
public interface Clock {
  long nowUs();

  /** The machine's monotonic clock, counted from this call. */
  static Clock monotonic() {
    long originNs = System.nanoTime();
    return () -> (System.nanoTime() - originNs) / 1000;
  }
}
