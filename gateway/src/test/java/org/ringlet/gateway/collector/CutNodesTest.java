package org.ringlet.gateway.collector;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Address;

class CutNodesTest {
  @Test
  void cutNodesAgreeWithRemovingEachNodeInTurn() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      Map<Address, List<Address>> links = new HashMap<>();
      for (int i = 0; i < 14; i++) {
        Address a = new Address(1 + random.nextInt(12));
        Address b = new Address(1 + random.nextInt(12));
        links.computeIfAbsent(a, absent -> new ArrayList<>()).add(b);
        links.computeIfAbsent(b, absent -> new ArrayList<>()).add(a);
      }
      Set<Address> gateways = new TreeSet<>(List.of(new Address(1), new Address(1 + seed % 3)));
      Map<Address, Set<Address>> expected = new HashMap<>();
      for (Address removed : links.keySet()) {
        Set<Address> lost = reach(links, gateways, null);
        lost.removeAll(reach(links, gateways, removed));
        lost.remove(removed);
        expected.put(removed, lost);
      }
      if (gateways.size() == 1) {
        expected.keySet().removeAll(gateways);
      }
      List<Address> inner = expected.values().stream().flatMap(Set::stream).toList();
      expected
          .entrySet()
          .removeIf(each -> each.getValue().isEmpty() || inner.contains(each.getKey()));
      Map<Address, Set<Address>> found = new HashMap<>();
      CutNodes.find(links, gateways)
          .forEach((cutNode, behind) -> found.put(cutNode, Set.copyOf(behind)));
      assertEquals(expected, found, "seed " + seed);
    }
  }

  private static Set<Address> reach(
      Map<Address, List<Address>> links, Set<Address> from, Address without) {
    Set<Address> reached = new HashSet<>();
    for (Deque<Address> open = new ArrayDeque<>(from); !open.isEmpty(); ) {
      Address next = open.pop();
      if (!next.equals(without) && reached.add(next)) {
        open.addAll(links.getOrDefault(next, List.of()));
      }
    }
    return reached;
  }
}
