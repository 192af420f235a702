package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;

/**
 * Finds the nodes that are gone long before their reports grow old: a part of the mesh that the
 * rest has dropped is offline, unless it has been heard from since.
 */
final class Reachability {
  /** A node that has just restarted reports no neighbours for a moment. */
  static final Duration GRACE = Duration.ofSeconds(3);

  private final Snapshot mesh;
  private final Map<Address, List<Address>> links;
  private final Components components = new Components();

  private Reachability(Snapshot mesh) {
    this.mesh = mesh;
    links = mesh.liveLinks();
  }

  /** The nodes that are online by their age but cut off, as they should be shown. */
  static List<NodeView> cutOff(Snapshot mesh) {
    return new Reachability(mesh).find();
  }

  private List<NodeView> find() {
    Set<Address> reached = new HashSet<>();
    for (NodeView node : mesh.nodes().values()) {
      if (node.online() && node.gateway()) {
        part(node.address()).forEach(each -> reached.add(each.address()));
      }
    }
    List<NodeView> gone = new ArrayList<>();
    for (NodeView node : mesh.nodes().values()) {
      List<NodeView> part = node.online() && !node.leaf() ? part(node.address()) : List.of();
      Instant cut = cutTime(part, reached);
      for (NodeView each : part) {
        Instant heard = each.heard();
        if (heard != null && heard.isBefore(cut) && each.online()) {
          gone.add(
              each.offline(
                  part.size() == 1 ? "lost by its neighbours" : "cut off from the gateways"));
        }
      }
    }
    return gone;
  }

  /** All that is joined to the node; nothing if that has been walked before. */
  private List<NodeView> part(Address start) {
    return components.take(start, links).stream()
        .map(each -> Objects.requireNonNull(mesh.nodes().get(each)))
        .toList();
  }

  /** When the part was last shown to have lost a way out; {@link Instant#MIN} if it never was. */
  private Instant cutTime(List<NodeView> part, Set<Address> reached) {
    Instant settled = mesh.time().minus(GRACE);
    Instant cut = Instant.MIN;
    for (NodeView inside : part) {
      for (StateMessage.Neighbour neighbour : inside.neighbours()) {
        Instant loss = lossOf(neighbour.address(), reached);
        if (loss.isAfter(cut) && loss.isBefore(settled)) {
          cut = loss;
        }
      }
    }
    return cut;
  }

  private Instant lossOf(Address neighbour, Set<Address> reached) {
    NodeView outside = mesh.nodes().get(neighbour);
    Snapshot.BridgeView bridge = mesh.bridges().get(neighbour);
    if (bridge != null && !bridge.onlineAt(mesh.time())) {
      return bridge.heard();
    }
    return outside != null && outside.state() != null && reached.contains(neighbour)
        ? outside.state().time()
        : Instant.MIN;
  }
}
