package org.ringlet.node.core;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;

/** A {@link NodeState} that no longer depends on the node. */
record Snapshot(
    Address address,
    boolean isGateway,
    boolean isLeaf,
    boolean isProtected,
    Optional<Address> duplicateOf,
    Duration uptime,
    List<NodeState.Link> neighbours,
    Optional<Address> left,
    Optional<Address> right,
    Address root,
    NodeState.Uplink uplink,
    NodeState.Widest widest,
    List<NodeState.Group> groups,
    int routes,
    int outbox,
    int backlog,
    Duration airtime,
    Map<String, Long> counters)
    implements NodeState {

  @Override
  public String toString() {
    String role = isGateway ? "gateway" : isLeaf ? "leaf" : "node";
    return "%s %s: %s, %d neighbours, %d readings in the outbox, up for %d s"
        .formatted(
            role, address, uplink.status().label(), neighbours.size(), outbox, uptime.toSeconds());
  }

  static Snapshot of(Protocols node, Address configured) {
    Context context = node.context;
    Address address = new Address(context.address);
    long ringOnly =
        IntStream.of(node.ring.left(), node.ring.right())
            .distinct()
            .filter(end -> end != Addresses.NONE && !node.cache.contains(end))
            .count();
    return new Snapshot(
        address,
        context.gateway,
        context.leaf,
        node.trust.keys().hasIdentity(),
        Optional.of(configured).filter(original -> !original.equals(address)),
        Duration.ofMillis(context.uptimeUs() / 1000),
        node.link.neighbours().stream()
            .map(
                neighbour ->
                    neighbour.describe(
                        context.nowUs(),
                        node.streams.freeBps(neighbour),
                        node.streams.reservedBps(neighbour)))
            .toList(),
        Addresses.optional(node.ring.left()),
        Addresses.optional(node.ring.right()),
        Addresses.optional(node.election.root()).orElse(address),
        uplinkOf(node),
        new NodeState.Widest(
            node.widest.isRoot(),
            node.widest.flowBps(),
            Optional.ofNullable(node.widest.parent()).map(parent -> new Address(parent.address()))),
        node.groups.describe(),
        node.cache.size() + (int) ringOnly,
        node.readings.outbox().size(),
        node.readings.backlog(),
        Duration.ofMillis(context.counters.airtimeUs() / 1000),
        context.counters.byName());
  }

  private static NodeState.Uplink uplinkOf(Protocols node) {
    NodeState.Status status =
        switch (node.paths.status()) {
          case CORRECT -> NodeState.Status.CONNECTED;
          case ISOLATED -> NodeState.Status.ISOLATED;
          case BROADCAST, FEEDBACK -> NodeState.Status.REPAIRING;
        };
    return new NodeState.Uplink(
        status,
        node.paths.distance(),
        Optional.ofNullable(node.paths.parent()).map(parent -> new Address(parent.address())),
        node.dag.successors().stream().map(next -> new Address(next.address())).sorted().toList());
  }
}
