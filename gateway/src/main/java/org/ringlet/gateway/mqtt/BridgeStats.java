package org.ringlet.gateway.mqtt;

import java.time.Duration;
import java.util.Map;

/**
 * A bridge's sign of life, with what it has counted since it started.
 *
 * @param spooled the readings that wait in its spool, of at most {@code spoolLimit}
 */
public record BridgeStats(int v, int spooled, int spoolLimit, Map<String, Long> counters) {
  public static final Duration INTERVAL = Duration.ofSeconds(10);

  /** A bridge that is silent for so long counts as gone, whatever is retained. */
  public static final Duration LIFETIME = INTERVAL.multipliedBy(4);

  public BridgeStats {
    Json.require(v == Json.VERSION, "version");
    Json.require(counters != null && counters.size() <= 32, "counters");
    counters.forEach(
        (name, count) -> Json.require(name.length() <= 32 && count != null, "counter"));
  }
}
