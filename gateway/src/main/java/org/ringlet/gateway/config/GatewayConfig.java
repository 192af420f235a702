package org.ringlet.gateway.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Everything about a gateway but its node.
 *
 * @param broker null for the embedded one, which then listens as {@code embeddedBroker} says
 * @param homeAssistantPrefix null to publish no discovery messages
 */
public record GatewayConfig(
    String network,
    Directory directory,
    Path dataDirectory,
    @Nullable BrokerAccess broker,
    Listener embeddedBroker,
    Listener http,
    Listener coap,
    Bridging bridging,
    Duration retention,
    @Nullable String homeAssistantPrefix) {

  public static final int MQTT_PORT = 1883;
  public static final int HTTP_PORT = 8080;
  public static final int COAP_PORT = 5683;
  static final int COAPS_PORT = 5684;
  public static final Duration RETENTION = Duration.ofDays(90);
  public static final String HOME_ASSISTANT_PREFIX = "homeassistant";

  /**
   * How a bridge behaves.
   *
   * @param receipts whether a reading stays in the spool until a collector has stored it, and not
   *     just until the broker has it
   * @param requestsPerMinute the downlink's budget; 0 to follow the radio
   * @param ports the applications' ports that are bridged too
   */
  public record Bridging(
      int spoolReadings, boolean receipts, int requestsPerMinute, List<Integer> ports) {
    public static final Bridging DEFAULT = new Bridging(1_000_000, true, 0, List.of());
  }
}
