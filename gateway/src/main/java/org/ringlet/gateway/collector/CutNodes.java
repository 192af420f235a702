package org.ringlet.gateway.collector;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.ringlet.node.api.Address;

/**
 * The nodes that are others' only way to any gateway, by Hopcroft and Tarjan's depth-first search
 * from a root above all gateways. It keeps its own stack, since a mesh may be one long chain.
 */
final class CutNodes {
  private static final class Visit {
    final Address address;
    final int order;
    final Iterator<Address> untried;
    int low;

    Visit(Address address, int order, int low, List<Address> neighbours) {
      this.address = address;
      this.order = order;
      this.low = low;
      this.untried = neighbours.iterator();
    }
  }

  /** A subtree, as a span of the order of visits, and the node that it depends on. */
  private record Branch(Address cutNode, int from, int to) {}

  private CutNodes() {}

  /** Each with all that depend on it. One that itself depends on another is left out. */
  static Map<Address, List<Address>> find(
      Map<Address, List<Address>> links, Set<Address> gateways) {
    List<Address> visited = new ArrayList<>();
    Map<Address, Integer> orders = new HashMap<>();
    Deque<Branch> branches = new ArrayDeque<>();
    Deque<Visit> path = new ArrayDeque<>();
    Consumer<Address> enter =
        node -> {
          int order = visited.size();
          visited.add(node);
          orders.put(node, order);
          path.push(
              new Visit(
                  node,
                  order,
                  gateways.contains(node) ? -1 : order,
                  links.getOrDefault(node, List.of())));
        };
    for (Address gateway : gateways) {
      if (!orders.containsKey(gateway)) {
        enter.accept(gateway);
      }
      while (!path.isEmpty()) {
        Visit top = path.element();
        if (!top.untried.hasNext()) {
          leave(path, visited.size(), gateways, branches);
          continue;
        }
        Address next = top.untried.next();
        Integer order = orders.get(next);
        if (order == null) {
          enter.accept(next);
        } else {
          top.low = Math.min(top.low, order);
        }
      }
    }
    Map<Address, List<Address>> cuts = new TreeMap<>();
    branches.forEach(
        branch ->
            cuts.computeIfAbsent(branch.cutNode, absent -> new ArrayList<>())
                .addAll(visited.subList(branch.from, branch.to)));
    return cuts;
  }

  private static void leave(
      Deque<Visit> path, int visits, Set<Address> gateways, Deque<Branch> branches) {
    Visit done = path.pop();
    Visit parent = path.peek();
    if (parent == null) {
      return;
    }
    parent.low = Math.min(parent.low, done.low);
    // That everything depends on the only gateway needs no finding.
    if (done.low >= parent.order && (gateways.size() > 1 || !gateways.contains(parent.address))) {
      while (!branches.isEmpty() && branches.element().from > done.order) {
        branches.pop();
      }
      branches.push(new Branch(parent.address, done.order, visits));
    }
  }
}
