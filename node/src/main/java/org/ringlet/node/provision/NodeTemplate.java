package org.ringlet.node.provision;

import org.ringlet.node.config.Names.Member;

/** The commented {@code node.toml} of a new node. */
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
      # Types: bme280, ds18b20, iio, cpu-temperature, gpio.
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

  private NodeTemplate() {}

  static String text(String network, Member node, String radioTables) {
    return IDENTITY.formatted(network, node.name(), node.address())
        + (node.gateway() ? "gateway = true\n" : "")
        + radioTables
        + DEVICES
        + (node.gateway() ? GATEWAY : "");
  }
}
