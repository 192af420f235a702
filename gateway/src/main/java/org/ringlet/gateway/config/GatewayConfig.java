package org.ringlet.gateway.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.store.Retention;
import org.ringlet.hal.lora.LoraSettings;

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
    Retention retention,
    @Nullable String homeAssistantPrefix,
    Alerting alerting,
    BaseMap baseMap) {

  public static final int MQTT_PORT = 1883;
  static final int MQTTS_PORT = 8883;
  public static final int HTTP_PORT = 8080;
  public static final int COAP_PORT = 5683;
  static final int COAPS_PORT = 5684;
  public static final Retention RETENTION = Retention.of(Duration.ofDays(90));
  public static final String HOME_ASSISTANT_PREFIX = "homeassistant";

  /** Labels change a directory, so the shared empty one is not kept. */
  public GatewayConfig {
    directory = directory.equals(Directory.EMPTY) ? directory.unlabelled() : directory;
  }

  /** The nodes are taken to send under the same rules as the gateway. */
  public GatewayConfig onRadio(@Nullable LoraSettings lora) {
    return lora == null
        ? this
        : new GatewayConfig(
            network,
            directory,
            dataDirectory,
            broker,
            embeddedBroker,
            http,
            coap,
            bridging,
            retention,
            homeAssistantPrefix,
            alerting.withDutyCycle(lora.profile(0).rule().dutyCycle()),
            baseMap);
  }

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
