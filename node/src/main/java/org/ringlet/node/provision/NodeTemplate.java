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

  /** Throws {@link BadInputException} unless the flags suit so many new gateways. */
  void check(int gateways) {
    List<Integer> ports = Stream.of(httpPort, mqttPort, coapPort).filter(Objects::nonNull).toList();
    for (int port : ports) {
      if (port < 0 || port > 0xffff) {
        throw new BadInputException("a port is a number from 0 to 65535, not " + port);
      }
    }
    if (!ports.isEmpty() && gateways == 0) {
      throw new BadInputException(
          "--http-port, --mqtt-port and --coap-port go with a new --gateway");
    }
    if (httpPort != null && httpPort != 0 && httpPort.equals(mqttPort)) {
      throw new BadInputException("--http-port and --mqtt-port must differ");
    }
  }

  String text(String network, Member node, String radioTables, boolean desk) {
    return IDENTITY.formatted(network, node.name(), node.address())
        + (node.gateway() ? "gateway = true\n" : "")
        + radioTables
        + (desk && !noSensor && !node.gateway() ? DESK_SENSOR : "")
        + DEVICES
        + (node.gateway() ? gatewayTables() : "");
  }

  private String gatewayTables() {
    return (mqttPort == null ? GATEWAY : table("mqtt", mqttPort))
        + table("http", httpPort)
        + table("coap", coapPort);
  }

  private static String table(String name, @Nullable Integer port) {
    return port == null ? "" : "\n[" + name + "]\nport = " + port + "\n";
  }
}
