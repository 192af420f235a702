package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Leaf;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Trees;
import org.ringlet.gateway.mqtt.Trust;
import org.ringlet.node.api.Address;

/**
 * The mesh as a NetJSON NetworkGraph. A link is what one node reports about one neighbour, so most
 * pairs appear twice; those of offline nodes, and those that the other end has dropped, are left
 * out.
 */
public record NetJson(
    String type,
    String protocol,
    String version,
    String metric,
    String label,
    List<Node> nodes,
    List<Link> links) {
  public record Node(Address id, String label, NodeProperties properties) {}

  public record NodeProperties(
      NodeView.Status status,
      @Nullable String reason,
      boolean gateway,
      @Nullable Place position,
      @Nullable Long ageS,
      StateMessage.@Nullable Ring ring,
      StateMessage.@Nullable Uplink uplink,
      @Nullable Trees trees,
      @Nullable Leaf leaf,
      @Nullable Boolean asleep,
      @Nullable Trust trust,
      @Nullable Map<Integer, String> extensions) {}

  public record Link(Address source, Address target, int cost, LinkProperties properties) {}

  /**
   * What the source last reported of the link.
   *
   * @param quality the share of the source's frames that reach the target
   * @param ageS of the source's report
   */
  public record LinkProperties(
      double quality,
      double qualityBack,
      long ageS,
      boolean parent,
      boolean successor,
      @Nullable Double marginDb) {}

  public static NetJson of(Snapshot mesh) {
    List<Node> nodes = new ArrayList<>();
    List<Link> links = new ArrayList<>();
    for (NodeView node : mesh.nodes().values()) {
      nodes.add(node(mesh, node));
      StateMessage state = node.state();
      if (state == null || !node.online()) {
        continue;
      }
      for (StateMessage.Neighbour each : state.neighbours()) {
        NodeView other = mesh.across(node, each.address());
        if (other != null && other.status() != NodeView.Status.OFFLINE) {
          LinkProperties properties =
              new LinkProperties(
                  each.outbound(),
                  each.inbound(),
                  ageS(mesh, state.time()),
                  each.address().equals(state.uplink().parent()),
                  state.uplink().successors().contains(each.address()),
                  each.marginDb());
          links.add(new Link(node.address(), each.address(), each.cost(), properties));
        }
      }
    }
    return new NetJson(
        "NetworkGraph",
        "ringlet",
        Integer.toString(Json.VERSION),
        "etx",
        mesh.network(),
        nodes,
        links);
  }

  private static Node node(Snapshot mesh, NodeView node) {
    StateMessage state = node.state();
    Instant heard = node.heard();
    return new Node(
        node.address(),
        node.name(),
        new NodeProperties(
            node.status(),
            node.online() ? null : node.reason(),
            node.gateway(),
            node.position(),
            heard == null ? null : ageS(mesh, heard),
            state == null ? null : state.ring(),
            state == null ? null : state.uplink(),
            state == null ? null : state.trees(),
            state == null ? null : state.leaf(),
            node.leaf() ? node.asleep() : null,
            node.trust().orElse(null),
            state == null ? null : state.extensions()));
  }

  static long ageS(Snapshot mesh, Instant time) {
    return Math.max(0, Duration.between(time, mesh.time()).toSeconds());
  }
}
