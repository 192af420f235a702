package org.ringlet.node.api;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.ringlet.hal.PublicApi;

/**
 * The way to a node.
 *
 * @param outcome {@link Outcome#DELIVERED} if the node answered
 * @param hops the route; if no answer came, as far as it is known to work
 * @param broken the link at which the route broke, if one is known
 * @param elapsed the round trip, or the time until the search was given up
 */
@PublicApi
public record Trace(Outcome outcome, List<Hop> hops, Optional<Hop> broken, Duration elapsed) {
  /** One link, with its cost as in {@link NodeState.Link}. */
  public record Hop(Address from, Address to, int cost) {
    @Override
    public String toString() {
      return from + " -> " + to + " (cost " + cost + ")";
    }
  }

  @Override
  public String toString() {
    return "%s after %s ms over %s%s"
        .formatted(
            outcome, elapsed.toMillis(), hops, broken.map(hop -> ", broken at " + hop).orElse(""));
  }
}
