package org.ringlet.sim.topology;

import org.jspecify.annotations.Nullable;

/**
 * One direction between two nodes, given by their indices.
 *
 * @param pdr the share of frames that arrive; at 0 nothing is heard, sensed or disturbed
 * @param receivedDbm known only for links derived from positions, and for those listed by their
 *     signal
 */
public record Link(int from, int to, double pdr, long rateBps, @Nullable Double receivedDbm) {
  public static final long DEFAULT_RATE_BPS = 1_000_000;
  public static final long MAX_RATE_BPS = 1_000_000_000_000L;

  public Link {
    if (from == to || !(pdr >= 0 && pdr <= 1) || rateBps < 1) {
      throw new IllegalArgumentException(
          "not a link: %d to %d with pdr %s at %d bit/s".formatted(from, to, pdr, rateBps));
    }
  }
}
