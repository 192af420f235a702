package org.ringlet.gateway.mqtt;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Says that a node has been forgotten, so that nothing from before then brings it back.
 *
 * @param last its last state, if it had one
 */
public record Tombstone(int v, Instant time, @Nullable StateMessage last) {
  public Tombstone {
    Json.require(v == Json.VERSION && time != null, "version or time");
  }

  public boolean covers(StateMessage state) {
    return last != null && !state.isAfter(last);
  }
}
