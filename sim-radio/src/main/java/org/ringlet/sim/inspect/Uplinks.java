package org.ringlet.sim.inspect;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.interfaces.ShortestPathAlgorithm.SingleSourcePaths;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import org.ringlet.sim.topology.UsableLinks;

/** All paths of least ETX to any gateway. Keeping the ties makes them independent of node order. */
final class Uplinks {
  private static final int ALL_GATEWAYS = -1;

  /** Sums of the same ETXs in another order differ by less than this. */
  private static final double ETX_TOLERANCE = 1e-9;

  private final List<Integer> farthestFirst = new ArrayList<>();
  private final Map<Integer, List<Integer>> parents = new HashMap<>();
  private final Map<Integer, Integer> hops = new HashMap<>();

  Uplinks(UsableLinks usable, List<Integer> gateways) {
    Graph<Integer, DefaultWeightedEdge> links = usable.graph();
    Graph<Integer, DefaultWeightedEdge> rooted =
        new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
    Graphs.addGraph(rooted, links);
    rooted.addVertex(ALL_GATEWAYS);
    gateways.forEach(gateway -> Graphs.addEdge(rooted, ALL_GATEWAYS, gateway, 0));
    SingleSourcePaths<Integer, DefaultWeightedEdge> etx =
        new DijkstraShortestPath<>(rooted).getPaths(ALL_GATEWAYS);
    List<Integer> nearestFirst =
        links.vertexSet().stream()
            .filter(node -> etx.getWeight(node) > 0 && Double.isFinite(etx.getWeight(node)))
            .sorted(Comparator.comparingDouble(etx::getWeight))
            .toList();
    for (int node : nearestFirst) {
      List<Integer> best =
          Graphs.neighborListOf(links, node).stream()
              .filter(
                  next ->
                      etx.getWeight(next) + links.getEdgeWeight(links.getEdge(node, next))
                          <= etx.getWeight(node) + ETX_TOLERANCE)
              .toList();
      parents.put(node, best);
      hops.put(node, 1 + best.stream().mapToInt(this::hops).min().orElseThrow());
    }
    farthestFirst.addAll(nearestFirst);
    Collections.reverse(farthestFirst);
  }

  /** The nodes that reach a gateway and are none, each before its parents. */
  List<Integer> farthestFirst() {
    return farthestFirst;
  }

  List<Integer> parents(int node) {
    return parents.getOrDefault(node, List.of());
  }

  /** The fewest, among its paths of least ETX. */
  int hops(int node) {
    return hops.getOrDefault(node, 0);
  }
}
