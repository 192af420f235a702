package org.ringlet.gateway.mqtt;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.order.Revocation;

/**
 * A bridge's sign of life, with what it has counted since it started.
 *
 * @param spooled the readings that wait in its spool, of at most {@code spoolLimit}
 * @param time by its clock; absent in release 0.1.0, as are the rest
 * @param revoked the nodes that the owner has shut out
 */
public record BridgeStats(
    int v,
    int spooled,
    int spoolLimit,
    Map<String, Long> counters,
    @Nullable Instant time,
    @Nullable List<Problem> problems,
    @Nullable List<Address> revoked) {
  public static final int MAX_PROBLEMS = 32;
  public static final Duration INTERVAL = Duration.ofSeconds(10);

  /** A bridge that is silent for so long counts as gone, whatever is retained. */
  public static final Duration LIFETIME = INTERVAL.multipliedBy(4);

  public BridgeStats {
    Json.require(v == Json.VERSION, "version");
    if (problems != null) {
      Json.requireList(problems, MAX_PROBLEMS, "problems");
    }
    if (revoked != null) {
      Json.requireList(revoked, Revocation.MAX_REVOKED, "revoked");
    }
    Json.require(counters != null && counters.size() <= 32, "counters");
    counters.forEach(
        (name, count) -> Json.require(name.length() <= 32 && count != null, "counter"));
  }
}
