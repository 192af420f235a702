package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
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

  private final Map<Address, NodeView> before;
  private final Map<Address, NodeView> gone = new HashMap<>();

  /** The nodes that an online gateway is joined to. */
  private final Set<Address> reached = new HashSet<>();

  private Reachability(Snapshot mesh, Map<Address, NodeView> before) {
    this.mesh = mesh;
    this.before = before;
    links = mesh.liveLinks();
  }

  /**
   * The nodes that are online by their age but cut off, as they should be shown.
   *
   * @param before the last result. Its nodes stay offline until they are heard or joined again,
   *     whatever becomes of the neighbours that lost them.
   */
  static Map<Address, NodeView> cutOff(Snapshot mesh, Map<Address, NodeView> before) {
    return new Reachability(mesh, before).find();
  }

  private Map<Address, NodeView> find() {
    for (NodeView node : mesh.nodes().values()) {
      if (node.online() && node.gateway()) {
        part(node.address()).forEach(each -> reached.add(each.address()));
      }
    }
    List<List<NodeView>> parts =
        mesh.nodes().values().stream()
            .filter(node -> node.online() && !node.leaf())
            .map(node -> part(node.address()))
            .filter(part -> !part.isEmpty())
            .toList();
    // A part may have been lost by one that is itself only found to be gone in this round.
    int goneBefore;
    do {
      goneBefore = gone.size();
      parts.forEach(this::judge);
    } while (gone.size() > goneBefore);
    return gone;
  }

  private void judge(List<NodeView> part) {
    Instant cut = cutTime(part);
    for (NodeView each : part) {
      Instant heard = each.heard();
      NodeView earlier = before.get(each.address());
      boolean stillSilent = earlier != null && Objects.equals(earlier.heard(), heard);
      if (heard != null && (heard.isBefore(cut) || stillSilent) && each.online()) {
        gone.put(
            each.address(),
            each.offline(
                part.size() == 1 ? "lost by its neighbours" : "cut off from the gateways"));
      }
    }
  }

  /** All that is joined to the node; nothing if that has been walked before. */
  private List<NodeView> part(Address start) {
    return components.take(start, links).stream()
        .map(each -> Objects.requireNonNull(mesh.nodes().get(each)))
        .toList();
  }

  /** When the part was last shown to have lost a way out; {@link Instant#MIN} if it never was. */
  private Instant cutTime(List<NodeView> part) {
    Instant settled = mesh.time().minus(GRACE);
    Instant cut = Instant.MIN;
    for (NodeView inside : part) {
      for (StateMessage.Neighbour neighbour : inside.neighbours()) {
        Instant loss = lossOf(inside, neighbour.address());
        if (loss.isAfter(cut) && loss.isBefore(settled)) {
          cut = loss;
        }
      }
    }
    return cut;
  }

  private Instant lossOf(NodeView inside, Address neighbour) {
    NodeView outside = mesh.nodes().get(neighbour);
    Snapshot.BridgeView bridge = mesh.bridges().get(neighbour);
    if (bridge != null && !bridge.onlineAt(mesh.time())) {
      return bridge.heard();
    }
    if (outside == null || outside.state() == null) {
      return Instant.MIN;
    }
    // What a neighbour reported before it went offline itself still holds.
    boolean isOffline = !outside.online() || gone.containsKey(neighbour);
    return reached.contains(neighbour) || (isOffline && outside.hasDropped(inside))
        ? outside.state().time()
        : Instant.MIN;
  }
}
