package org.ringlet.gateway.collector;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;

/** The mesh at one moment. Nothing in it changes, so any thread may take its time over it. */
public record Snapshot(
    String network, Instant time, Map<Address, NodeView> nodes, Map<Address, BridgeView> bridges) {
  private static final int MAX_NAMED = 4;

  /** A bridge, by its last status or statistics. */
  public record BridgeView(boolean saidOnline, Instant heard, @Nullable BridgeStats stats) {
    boolean onlineAt(Instant now) {
      return saidOnline && now.isBefore(heard.plus(BridgeStats.LIFETIME));
    }
  }

  /** The far end of a link that a node lists, unless that end has dropped the link since. */
  @Nullable NodeView across(NodeView from, Address to) {
    NodeView other = nodes.get(to);
    return other == null || other.hasDropped(from) ? null : other;
  }

  /**
   * For each node that is online, the others that it is linked to according to either end. Leaves
   * are left out, since they relay nothing and choose another host when they must.
   */
  Map<Address, List<Address>> liveLinks() {
    Map<Address, List<Address>> links = new HashMap<>();
    for (NodeView node : nodes.values()) {
      for (StateMessage.Neighbour neighbour :
          node.online() && !node.leaf() ? node.neighbours() : List.<StateMessage.Neighbour>of()) {
        NodeView other = across(node, neighbour.address());
        if (other != null && !other.leaf() && other.status() != NodeView.Status.OFFLINE) {
          links.computeIfAbsent(node.address(), absent -> new ArrayList<>()).add(other.address());
          if (other.state() == null || !other.state().lists(node.address())) {
            links.computeIfAbsent(other.address(), absent -> new ArrayList<>()).add(node.address());
          }
        }
      }
    }
    return links;
  }

  /** A long list is cut short. */
  public String names(List<Address> some) {
    int shown = some.size() <= MAX_NAMED + 2 ? some.size() : MAX_NAMED;
    String named = some.stream().limit(shown).map(this::name).collect(Collectors.joining(", "));
    return some.size() > shown ? named + " and " + (some.size() - shown) + " more" : named;
  }

  public String name(Address address) {
    NodeView node = nodes.get(address);
    return node == null ? address.toString() : node.name();
  }
}
