package org.ringlet.sim.topology;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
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
    this(topology, MIN_PDR, site -> !site.offline());
  }

  /** For comparison: every node and every pair that the topology lists, however poor. */
  public static UsableLinks asListed(Topology topology) {
    return new UsableLinks(topology, 0, site -> true);
  }

  private UsableLinks(Topology topology, double minPdr, Predicate<Site> counts) {
    IntStream.range(0, topology.size())
        .filter(i -> counts.test(topology.nodes().get(i)))
        .forEach(graph::addVertex);
    for (Link link : topology.links()) {
      double back = topology.pdr(link.to(), link.from());
      if (link.from() < link.to()
          && Math.min(link.pdr(), back) >= minPdr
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

  /** How many nodes have a way to one of the gateways, these included, once some are dead. */
  public int served(List<Integer> gateways, int... dead) {
    return search(gateways, dead).found;
  }

  /** The nodes that {@link #served} counts. */
  public Set<Integer> reaching(List<Integer> gateways, int... dead) {
    Search search = search(gateways, dead);
    return Arrays.stream(search.nodes, 0, search.found).boxed().collect(Collectors.toSet());
  }

  /** From the farthest node that has a way to one of the gateways. */
  public int maxHops(List<Integer> gateways) {
    return search(gateways).maxHops;
  }

  private GatewaySite survey(int node) {
    Search search = search(List.of(node));
    int others = search.found - 1;
    return new GatewaySite(
        node, others, (double) search.totalHops / Math.max(1, others), search.maxHops);
  }

  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Search(int[] nodes, int found, long totalHops, int maxHops) {}

  /** Breadth first over arrays, since it runs once for each of up to 20,000 nodes. */
  private Search search(List<Integer> origins, int... dead) {
    boolean[] seen = new boolean[neighbours.length];
    int[] queue = new int[neighbours.length];
    int found = 0;
    for (int node : dead) {
      seen[node] = true;
    }
    for (int origin : origins) {
      if (!seen[origin]) {
        seen[origin] = true;
        queue[found++] = origin;
      }
    }
    long totalHops = 0;
    int hops = -1;
    for (int next = 0; next < found; ) {
      hops++;
      for (int levelEnd = found; next < levelEnd; next++) {
        totalHops += hops;
        for (int neighbour : neighbours[queue[next]]) {
          if (!seen[neighbour]) {
            seen[neighbour] = true;
            queue[found++] = neighbour;
          }
        }
      }
    }
    return new Search(queue, found, totalHops, hops);
  }
}
