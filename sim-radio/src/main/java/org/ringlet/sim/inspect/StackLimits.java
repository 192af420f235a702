package org.ringlet.sim.inspect;

import static org.ringlet.node.core.link.Link.MAX_NEIGHBOURS;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jgrapht.Graphs;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.config.Names;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/** Warnings for each limit of Ringlet, or of the law, that a network would pass. */
public final class StackLimits {
  /** Past this share of the time, collisions and their retries feed on each other. */
  public static final double MAX_CHANNEL_SHARE = 0.18;

  private StackLimits() {}

  public static List<String> passedBy(
      Topology topology, List<String> gateways, @Nullable DutyEstimate duty) {
    UsableLinks usable = new UsableLinks(topology);
    List<String> warnings = new ArrayList<>(overfullTables(topology, usable));
    if (topology.size() > Names.MAX_NODES) {
      warnings.add(
          "there are %d nodes, but ringlet provision makes networks of at most %d"
              .formatted(topology.size(), Names.MAX_NODES));
    }
    int hops = usable.maxHops(gateways.stream().map(topology::indexOf).toList());
    if (hops >= Uplink.MAX_HOPS) {
      warnings.add(
          "the farthest node is %d hops from a gateway, but a reading is dropped after %d; add a gateway"
              .formatted(hops, Uplink.MAX_HOPS));
    }
    if (duty != null && duty.duty() > duty.limit()) {
      warnings.add(
          "%s would have to send %s%% of the time, but the law allows %s%%; send less often, or add a gateway"
              .formatted(
                  duty.busiestNode(),

                  // Rounded up, so that it cannot read as equal to the limit.
                  Numbers.format(Math.ceil(1e4 * duty.duty()) / 100),
                  Numbers.format(100 * duty.limit())));
    }
    if (duty != null && duty.channelShare() > MAX_CHANNEL_SHARE) {
      warnings.add(
          "readings alone would take %d%% of the channel's time where it is busiest, and above %d%% many collide; check with sim run"
              .formatted(
                  Math.round(100 * duty.channelShare()), Math.round(100 * MAX_CHANNEL_SHARE)));
    }
    return warnings;
  }

  private static List<String> overfullTables(Topology topology, UsableLinks usable) {
    Map<Integer, Integer> dependants = new TreeMap<>();
    for (int node : usable.graph().vertexSet()) {
      if (usable.graph().degreeOf(node) == 1) {
        dependants.merge(Graphs.neighborListOf(usable.graph(), node).get(0), 1, Integer::sum);
      }
    }
    dependants.values().removeIf(count -> count <= MAX_NEIGHBOURS);
    List<String> warnings = new ArrayList<>();
    dependants.forEach(
        (hub, count) ->
            warnings.add(
                "%d nodes hear only %s, which takes at most %d neighbours; the others will not join"
                    .formatted(count, topology.name(hub), MAX_NEIGHBOURS)));
    usable.graph().vertexSet().stream()
        .filter(node -> !dependants.containsKey(node))
        .max(Comparator.comparingInt(usable.graph()::degreeOf))
        .filter(node -> usable.graph().degreeOf(node) > MAX_NEIGHBOURS)
        .ifPresent(
            node ->
                warnings.add(
                    "%s hears %d nodes but takes at most %d neighbours; the others must find a way round it"
                        .formatted(
                            topology.name(node), usable.graph().degreeOf(node), MAX_NEIGHBOURS)));
    return warnings;
  }
}
