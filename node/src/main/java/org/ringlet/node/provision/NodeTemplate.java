package org.ringlet.node.provision;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.config.Names.Member;
import org.ringlet.node.text.BadInputException;
import picocli.CommandLine.Option;

/** The commented {@code node.toml} of a new node, and the flags that shape it. */
final class NodeTemplate {
  private static final String IDENTITY =
      """
      # One node of a Ringlet network. Check changes with: ringlet doctor --config node.toml
      format = 1
      network = "%s"
      name = "%s"
      # Unique in the network: never copy this folder to a second board.
      address = "%s"
      """;

  private static final String DEVICES =
      """

      # Readings wait on this board until a gateway has them.
      # Types: bme280, ds18b20, iio, cpu-temperature, memory, gpio.
      # [[sensor]]
      # name = "cpu"
      # type = "cpu-temperature"
      # every = "5m"

      # An output is in its safe state from the start, and again after a shutdown.
      # [[output]]
      # name = "pump"
      # type = "gpio"
      # pin = 27
      # safe = "off"
      # max_on = "2h"
      # Who may switch it; without this, any node of the network.
      # allow = ["any gateway"]
      """;

  private static final String GATEWAY =
      """

      # The gateway runs its own broker and dashboard, on loopback. To use another broker:
      # [mqtt]
      # url = "mqtt://192.168.1.10:1883"
      """;

  private static final String DESK_SENSOR =
      """

      # Any computer can measure this, so the dashboard has something to show.
      [[sensor]]
      name = "memory"
      type = "memory"
      every = "10s"
      """;

  private static final int USUAL_HTTP_PORT = 8080;
  private static final int USUAL_MQTT_PORT = 1883;
  private static final int USUAL_COAP_PORT = 5683;

  @Option(names = "--no-sensor", description = "Give desk nodes no sensor.")
  private boolean noSensor;

  @Option(
      names = "--http-port",
      paramLabel = "N",
      description = "For a new gateway. Default: 8080.")
  private @Nullable Integer httpPort;

  @Option(
      names = "--mqtt-port",
      paramLabel = "N",
      description = "For a new gateway. Default: 1883.")
  private @Nullable Integer mqttPort;

  @Option(
      names = "--coap-port",
      paramLabel = "N",
      description = "For a new gateway. Default: 5683.")
  private @Nullable Integer coapPort;

  private boolean separatesPorts;

  /**
   * Makes the gateways of a desk count up from the usual ports. It is not the default, because
   * scripts append their own [http], [mqtt] and [coap], and TOML allows each table only once.
   */
  void separatePorts() {
    separatesPorts = true;
  }

  /** Whether several gateways on one desk would all listen on the usual ports. */
  boolean leavesPortsAlike() {
    return !separatesPorts && Stream.of(httpPort, mqttPort, coapPort).allMatch(Objects::isNull);
  }

  /** Throws {@link BadInputException} unless the flags suit so many new gateways. */
  void check(int gateways, boolean desk) {
    int further = desk ? Math.max(0, gateways - 1) : 0;
    List<Integer> ports = Stream.of(httpPort, mqttPort, coapPort).filter(Objects::nonNull).toList();
    for (int port : ports) {
      if (port < 0 || port > 0xffff) {
        throw new BadInputException("a port is a number from 0 to 65535, not " + port);
      }
      if (port + further > 0xffff) {
        throw new BadInputException("the gateways' ports count up from " + port + ", past 65535");
      }
    }
    if (!ports.isEmpty() && gateways == 0) {
      throw new BadInputException(
          "--http-port, --mqtt-port and --coap-port go with a new --gateway");
    }
    if (httpPort != null
        && mqttPort != null
        && httpPort != 0
        && mqttPort != 0
        && Math.abs(httpPort - mqttPort) <= further) {
      throw new BadInputException(
          "--http-port and --mqtt-port must differ"
              + (further == 0
                  ? ""
                  : " by " + gateways + " or more, as each gateway takes the next"));
    }
  }

  /** How many gateways come before a node: in the whole network, and among the new nodes. */
  record Turn(int inNetwork, int amongNew) {}

  String text(String network, Member node, String radioTables, boolean desk, Turn turn) {
    return IDENTITY.formatted(network, node.name(), node.address())
        + (node.gateway() ? "gateway = true\n" : "")
        + radioTables
        + (desk && !noSensor && !node.gateway() ? DESK_SENSOR : "")
        + DEVICES
        + (node.gateway() ? gatewayTables(desk ? turn : new Turn(0, 0)) : "");
  }

  private String gatewayTables(Turn turn) {
    Integer mqtt = port(mqttPort, USUAL_MQTT_PORT, turn);
    return (mqtt == null ? GATEWAY : table("mqtt", mqtt))
        + table("http", port(httpPort, USUAL_HTTP_PORT, turn))
        + table("coap", port(coapPort, USUAL_COAP_PORT, turn));
  }

  /** Null leaves the gateway its default, and 0 means any free port. */
  private @Nullable Integer port(@Nullable Integer given, int usual, Turn turn) {
    if (given != null) {
      return given == 0 ? 0 : given + turn.amongNew;
    }
    return turn.inNetwork == 0 || leavesPortsAlike() ? null : usual + turn.inNetwork;
  }

  private static String table(String name, @Nullable Integer port) {
    return port == null ? "" : "\n[" + name + "]\nport = " + port + "\n";
  }
}
