package org.ringlet.gateway.collector;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.ringlet.gateway.graph.Connectivity;
import org.ringlet.gateway.graph.Connectivity.Role;
import org.ringlet.node.api.Address;

/** The nodes that are others' only way to any gateway. */
final class CutNodes {
  private CutNodes() {}

  /** Each with all that depend on it. One that itself depends on another is left out. */
  static Map<Address, List<Address>> find(
      Map<Address, List<Address>> links, Set<Address> gateways) {
    Set<Address> all = new TreeSet<>(gateways);
    all.addAll(links.keySet());
    links.values().forEach(all::addAll);
    List<Address> nodes = List.copyOf(all);
    Connectivity connectivity = search(nodes, links, gateways);

    Map<Address, List<Address>> cuts = new TreeMap<>();
    for (int node = 0; node < nodes.size(); node++) {
      if (connectivity.isConnected(node) && !connectivity.isRedundant(node)) {
        cuts.computeIfAbsent(nodes.get(connectivity.bottleneck(node)), absent -> new ArrayList<>())
            .add(nodes.get(node));
      }
    }
    return cuts;
  }

  /**
   * One of several gateways can fail like any relay, so they count as relays below a common root,
   * which comes after the nodes. That everything depends on the only gateway needs no finding.
   */
  private static Connectivity search(
      List<Address> nodes, Map<Address, List<Address>> links, Set<Address> gateways) {
    Map<Address, Integer> indices = new HashMap<>();
    nodes.forEach(node -> indices.put(node, indices.size()));
    int root = nodes.size();
    int[][] neighbours = new int[root + 1][];
    Role[] roles = new Role[root + 1];
    neighbours[root] = gateways.stream().mapToInt(indices::get).toArray();
    roles[root] = Role.GATEWAY;
    for (int node = 0; node < root; node++) {
      boolean isGateway = gateways.contains(nodes.get(node));
      IntStream linked =
          links.getOrDefault(nodes.get(node), List.of()).stream().mapToInt(indices::get);
      neighbours[node] =
          (isGateway ? IntStream.concat(linked, IntStream.of(root)) : linked).toArray();
      roles[node] = isGateway && gateways.size() == 1 ? Role.GATEWAY : Role.RELAY;
    }
    int[] degrees = Arrays.stream(neighbours).mapToInt(each -> each.length).toArray();
    return new Connectivity(neighbours, degrees, roles);
  }
}
