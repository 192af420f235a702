package org.ringlet.gateway.collector;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Trust;
import org.ringlet.node.api.Address;

/** One row for each node, with what tells an operator which box to visit. */
public final class NodeTable {
  private static final String CHARGE_UNIT = "%EL";
  private static final Set<String> SUPPLIES = Set.of("battery", "supply");

  public record Supply(double value, String unit) {}

  /**
   * A figure that is not known is left out.
   *
   * @param hops along the parents to a gateway
   * @param linkQuality the share of exchanges with its parent that succeed at the first try
   * @param marginDb by how much its parent's frames could be weaker
   * @param delivery the share of its recent readings that have arrived
   * @param dutyUsed its airtime as a share of the legal limit
   */
  public record Row(
      Address address,
      String name,
      NodeView.Status status,
      boolean gateway,
      boolean leaf,
      boolean asleep,
      @Nullable Long ageS,
      @Nullable Integer hops,
      @Nullable Double linkQuality,
      @Nullable Double marginDb,
      @Nullable Double delivery,
      @Nullable Double airtimeShare,
      @Nullable Double dutyUsed,
      @Nullable Integer outbox,
      @Nullable Supply supply,
      @Nullable String version,
      @Nullable Boolean identity,
      @Nullable Integer sendingKey) {}

  private NodeTable() {}

  public static List<Row> of(Snapshot mesh, double dutyCycle) {
    Map<Address, Integer> hops = hops(mesh);
    return mesh.nodes().values().stream()
        .map(node -> row(mesh, node, hops.get(node.address()), dutyCycle))
        .toList();
  }

  private static Row row(Snapshot mesh, NodeView node, @Nullable Integer hops, double dutyCycle) {
    StateMessage state = node.state();
    Double share = node.airtimeShare();
    return new Row(
        node.address(),
        node.name(),
        node.status(),
        node.gateway(),
        node.leaf(),
        node.asleep(),
        node.heard() == null ? null : NetJson.ageS(mesh, node.heard()),
        hops,
        node.parentLink().map(link -> link.inbound() * link.outbound()).orElse(null),
        node.parentLink().map(StateMessage.Neighbour::marginDb).orElse(null),
        node.delivery(),
        share,
        share == null || dutyCycle >= 1 ? null : share / dutyCycle,
        state == null ? null : state.outbox(),
        supply(node),
        node.version().orElse(null),
        state == null ? null : node.hasIdentity(),
        node.trust().map(Trust::sendingKey).orElse(null));
  }

  private static Optional<Address> parent(NodeView node) {
    return Optional.ofNullable(node.state()).map(state -> state.uplink().parent());
  }

  /** Outward from the gateways, since reports of different ages may form a cycle of parents. */
  private static Map<Address, Integer> hops(Snapshot mesh) {
    Map<Address, List<NodeView>> children =
        mesh.nodes().values().stream()
            .filter(node -> node.online() && !node.gateway() && parent(node).isPresent())
            .collect(Collectors.groupingBy(node -> parent(node).orElseThrow()));
    Map<Address, Integer> hops = new HashMap<>();
    mesh.nodes().values().stream()
        .filter(node -> node.online() && node.gateway())
        .forEach(node -> hops.put(node.address(), 0));
    Deque<Address> open = new ArrayDeque<>(hops.keySet());
    while (!open.isEmpty()) {
      Address next = open.poll();
      for (NodeView child : children.getOrDefault(next, List.of())) {
        hops.put(child.address(), Objects.requireNonNull(hops.get(next)) + 1);
        open.add(child.address());
      }
    }
    return hops;
  }

  /** A charge in percent, or else the volts of a sensor or quantity with a telling name. */
  private static @Nullable Supply supply(NodeView node) {
    Supply volts = null;
    for (ReadingMessage reading : node.devices()) {
      for (Map.Entry<String, Double> each : reading.values().entrySet()) {
        String unit = reading.units().getOrDefault(each.getKey(), "");
        if (unit.equals(CHARGE_UNIT)) {
          return new Supply(each.getValue(), unit);
        }
        if (unit.equals("V")
            && (SUPPLIES.contains(reading.device()) || SUPPLIES.contains(each.getKey()))) {
          volts = new Supply(each.getValue(), unit);
        }
      }
    }
    return volts;
  }
}
