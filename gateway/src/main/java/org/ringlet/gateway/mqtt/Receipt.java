package org.ringlet.gateway.mqtt;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A collector's confirmation to a bridge that these readings are in its store.
 *
 * @param collector its id; those of release 0.1.0 have none
 */
public record Receipt(int v, List<String> ids, @Nullable String collector) {
  public static final int MAX_IDS = 500;

  public Receipt {
    Json.require(v == Json.VERSION, "version");
    Json.requireList(ids, MAX_IDS, "ids");
  }
}
