package org.ringlet.gateway.collector;

import java.util.Map;

/** The usual symbols for those of SenML's units that people would not recognise. */
final class Units {
  private static final Map<String, String> SYMBOLS = Map.of("Cel", "°C", "%RH", "%", "%EL", "%");

  private Units() {}

  static String symbol(String senmlUnit) {
    return SYMBOLS.getOrDefault(senmlUnit, senmlUnit);
  }
}
