package org.ringlet.gateway.store;

import java.time.Duration;

/**
 * How much history is kept.
 *
 * @param whole for readings, topology, signal and events
 * @param hourly for the hourly figures that older readings become; zero to make none
 */
public record Retention(Duration whole, Duration hourly, long maxBytes) {
  /** With no hourly figures, and no cap on the size. */
  public static Retention of(Duration whole) {
    return new Retention(whole, Duration.ZERO, Long.MAX_VALUE);
  }
}
