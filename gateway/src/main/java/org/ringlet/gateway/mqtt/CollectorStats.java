package org.ringlet.gateway.mqtt;

import java.util.regex.Pattern;

/**
 * A collector's sign of life.
 *
 * @param run changes whenever the collector may have missed readings
 * @param storing false while it cannot write its history
 */
public record CollectorStats(int v, int run, boolean storing) {
  public static final Pattern ID = Pattern.compile("[0-9a-f]{8}");

  public CollectorStats {
    Json.require(v == Json.VERSION, "version");
  }
}
