package org.ringlet.gateway.collector;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.ringlet.node.api.Address;

/** Hands out each connected part of a graph once. */
final class Components {
  private final Set<Address> visited = new HashSet<>();

  /** All that is joined to the node, nearest first; nothing if that has been walked before. */
  List<Address> take(Address start, Map<Address, List<Address>> links) {
    List<Address> part = new ArrayList<>();
    Deque<Address> open = new ArrayDeque<>(List.of(start));
    while (!open.isEmpty()) {
      Address next = open.poll();
      if (visited.add(next)) {
        part.add(next);
        open.addAll(links.getOrDefault(next, List.of()));
      }
    }
    return part;
  }
}
