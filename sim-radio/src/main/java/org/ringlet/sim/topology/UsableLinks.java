package org.ringlet.sim.topology;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.connectivity.ConnectivityInspector;
import org.jgrapht.graph.AsUnmodifiableGraph;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;

/** The part of a topology that a planner can count on: online nodes, and links good both ways. */
public final class UsableLinks {
  public static final double MIN_PDR = 0.5;

  /** A node as a gateway: how many others reach it, in how many hops on average and at worst. */
  public record GatewaySite(int node, int reached, double meanHops, int maxHops) {}

  private final Graph<Integer, DefaultWeightedEdge> graph =
      new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
  private final int[][] neighbours;

  public UsableLinks(Topology topology) {
    IntStream.range(0, topology.size())
        .filter(i -> !topology.nodes().get(i).offline())
        .forEach(graph::addVertex);
    for (Link link : topology.links()) {
      double back = topology.pdr(link.to(), link.from());
      if (link.from() < link.to()
          && Math.min(link.pdr(), back) >= MIN_PDR
          && graph.containsVertex(link.from())
          && graph.containsVertex(link.to())) {
        Graphs.addEdge(graph, link.from(), link.to(), 1 / (link.pdr() * back));
      }
    }
    neighbours = new int[topology.size()][];
    Arrays.setAll(
        neighbours,
        node ->
            graph.containsVertex(node)
                ? Graphs.neighborListOf(graph, node).stream().mapToInt(i -> i).toArray()
                : new int[0]);
  }

  /** Vertices are node indices; weights are ETX. */
  public Graph<Integer, DefaultWeightedEdge> graph() {
    return new AsUnmodifiableGraph<>(graph);
  }

  /** Largest first. */
  public List<Set<Integer>> components() {
    List<Set<Integer>> components =
        new ArrayList<>(new ConnectivityInspector<>(graph).connectedSets());
    components.sort(Comparator.comparingInt(nodes -> -nodes.size()));
    return components;
  }

  /** Every online node, best first: reaching the most, then in the fewest hops. */
  public List<GatewaySite> gatewaySites() {
    return graph.vertexSet().stream()
        .map(this::survey)
        .sorted(
            Comparator.comparingInt((GatewaySite site) -> -site.reached)
                .thenComparingDouble(GatewaySite::meanHops)
                .thenComparingInt(GatewaySite::maxHops)
                .thenComparingInt(site -> -neighbours[site.node].length))
        .toList();
  }

  /** A search over arrays, since it runs once for each of up to 20,000 nodes. */
  private GatewaySite survey(int origin) {
    int[] hops = new int[neighbours.length];
    int[] queue = new int[neighbours.length];
    queue[0] = origin;
    int found = 1;
    long totalHops = 0;
    for (int next = 0; next < found; next++) {
      for (int neighbour : neighbours[queue[next]]) {
        if (hops[neighbour] == 0 && neighbour != origin) {
          hops[neighbour] = hops[queue[next]] + 1;
          totalHops += hops[neighbour];
          queue[found++] = neighbour;
        }
      }
    }
    return new GatewaySite(
        origin, found - 1, (double) totalHops / Math.max(1, found - 1), hops[queue[found - 1]]);
  }
}
