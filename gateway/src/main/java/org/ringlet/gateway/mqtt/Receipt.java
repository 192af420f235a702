package org.ringlet.gateway.mqtt;

import java.util.List;

/** The collector's word to a bridge that these readings are in its store. */
public record Receipt(int v, List<String> ids) {
  public static final int MAX_IDS = 500;

  public Receipt {
    Json.require(v == Json.VERSION, "version");
    Json.requireList(ids, MAX_IDS, "ids");
  }
}
