package org.ringlet.gateway.collector;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;

/**
 * Sorts the offline nodes by cause. One that had a link to a node that is still online would have
 * been heard, so it is down itself. Those that had links only to offline nodes may just be cut off.
 */
public final class Outages {
  /** The nodes to visit, and those that may come back with them. */
  public record Outage(List<Address> down, List<Address> behind) {
    public List<Address> nodes() {
      return Stream.concat(down.stream(), behind.stream()).toList();
    }

    public String text(Snapshot mesh) {
      if (behind.isEmpty()) {
        NodeView node = Objects.requireNonNull(mesh.nodes().get(down.get(0)));
        return "%s is offline: %s.".formatted(node.name(), node.reason());
      }
      return "%s %s down, and %s behind %s cut off: %s."
          .formatted(
              down.size() == 2
                  ? mesh.name(down.get(0)) + " and " + mesh.name(down.get(1))
                  : mesh.names(down),
              down.size() == 1 ? "is" : "are",
              behind.size() == 1 ? "1 node" : behind.size() + " nodes",
              (down.size() == 1 ? "it" : "them") + (behind.size() == 1 ? " is" : " are"),
              mesh.names(behind));
    }
  }

  private final Snapshot mesh;
  private final Map<Address, List<Address>> links = new HashMap<>();
  private final Set<Address> down = new HashSet<>();
  private final Components components = new Components();

  private Outages(Snapshot mesh) {
    this.mesh = mesh;
  }

  /** Each offline node is in exactly one. */
  public static List<Outage> of(Snapshot mesh) {
    return new Outages(mesh).find();
  }

  private List<Outage> find() {
    List<NodeView> offline =
        mesh.nodes().values().stream()
            .filter(node -> node.status() == NodeView.Status.OFFLINE)
            .toList();
    offline.forEach(this::noteLinks);
    List<Outage> outages = new ArrayList<>();
    for (NodeView node : offline) {
      List<Address> part = part(node.address());
      List<Address> causes = part.stream().filter(down::contains).toList();
      if (causes.isEmpty() || causes.size() == part.size()) {
        part.forEach(each -> outages.add(new Outage(List.of(each), List.of())));
      } else {
        outages.add(
            new Outage(causes, part.stream().filter(each -> !down.contains(each)).toList()));
      }
    }
    return outages;
  }

  private void noteLinks(NodeView node) {
    if (node.gateway()) {
      down.add(node.address());
    }
    for (StateMessage.Neighbour each : node.neighbours()) {
      NodeView other = mesh.nodes().get(each.address());
      if (other != null && other.status() == NodeView.Status.OFFLINE) {
        links.computeIfAbsent(node.address(), absent -> new ArrayList<>()).add(other.address());
        links.computeIfAbsent(other.address(), absent -> new ArrayList<>()).add(node.address());
      } else if (other != null && other.online()) {
        down.add(node.address());
      }
    }
  }

  /** By name; empty if it has been walked before. */
  private List<Address> part(Address start) {
    List<Address> part = components.take(start, links);
    part.sort(Comparator.comparing(mesh::name));
    return part;
  }
}
