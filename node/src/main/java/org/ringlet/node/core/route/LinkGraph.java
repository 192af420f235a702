package org.ringlet.node.core.route;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.AddressMap;
import org.ringlet.node.core.link.Neighbour;

/**
 * The links that a node knows, with the tree of cheapest routes over them. New links extend the
 * tree at once; the loss of one of its links has it rebuilt when next it is needed.
 */
final class LinkGraph {
  /** Added for entering a doubted vertex, so that any other way wins. */
  static final int DOUBT_PENALTY = 1 << 20;

  private static final int MAX_LINKS = 2048;

  final Vertex self;

  /** All but {@link #self}, which has index 0. */
  private final List<Vertex> vertices = new ArrayList<>();

  private final AddressMap<Vertex> byAddress = new AddressMap<>();
  private long[] heap = new long[16];
  private int heapSize;
  private int links;
  private boolean stale;

  LinkGraph(int address) {
    self = new Vertex(address);
    self.distance = 0;
    byAddress.put(address, self);
  }

  List<Vertex> others() {
    return vertices;
  }

  @Nullable Vertex get(int address) {
    return byAddress.get(address);
  }

  Vertex add(int address) {
    Vertex vertex = new Vertex(address);
    vertices.add(vertex);
    vertex.index = vertices.size();
    byAddress.put(address, vertex);
    return vertex;
  }

  void removeIf(Predicate<Vertex> test) {
    int kept = 0;
    for (int i = 0; i < vertices.size(); i++) {
      Vertex vertex = vertices.get(i);
      if (test.test(vertex)) {
        while (vertex.degree > 0) {
          unlink(vertex, vertex.peers[vertex.degree - 1]);
        }
        byAddress.remove(vertex.address);
      } else {
        vertices.set(kept++, vertex);
        vertex.index = kept;
      }
    }
    vertices.subList(kept, vertices.size()).clear();
  }

  /** Adds or confirms a link, and says whether it is new. */
  boolean link(Vertex a, Vertex b, int cost, int nowS) {
    int slot = a.slotOf(b);
    if (slot < 0) {
      if (links >= MAX_LINKS && a.degree > 0 && b.degree > 0 && a.index != 0) {
        return false;
      }
      links++;
    }
    int before = slot < 0 ? Integer.MAX_VALUE : a.costs[slot];
    a.setLink(slot, b, cost, nowS);
    b.setLink(slot < 0 ? slot : b.slotOf(a), a, cost, nowS);
    stale |= cost > before && isInTree(a, b);
    if (cost < before && !stale) {
      relax(a, b, cost);
      relax(b, a, cost);
      spread();
    }
    return slot < 0;
  }

  void unlink(Vertex a, Vertex b) {
    int slot = a.slotOf(b);
    if (slot >= 0) {
      a.removeLink(slot);
      b.removeLink(b.slotOf(a));
      links--;
      stale |= isInTree(a, b);
    }
  }

  private static boolean isInTree(Vertex a, Vertex b) {
    return b.equals(a.parent) || a.equals(b.parent);
  }

  void setDoubted(Vertex vertex, boolean doubted) {
    stale |= vertex.doubted != doubted;
    vertex.doubted = doubted;
  }

  /** Brings every distance and parent up to date. */
  void refresh() {
    if (stale) {
      stale = false;
      for (Vertex vertex : vertices) {
        vertex.distance = Vertex.UNREACHED;
        vertex.parent = null;
      }
      push(self);
      spread();
    }
  }

  /** The cheapest route to a vertex that the refreshed tree reaches. */
  Route routeTo(Vertex target) {
    int[] nodes = new int[target.hops() + 1];
    byte[] costs = new byte[nodes.length];
    int at = nodes.length;
    for (Vertex step = target; step != null; step = step.parent) {
      nodes[--at] = step.address;
      costs[at] = (byte) step.parentCost;
    }
    return new Route(nodes, costs);
  }

  private void relax(Vertex from, Vertex to, int cost) {
    if (from.distance != Vertex.UNREACHED) {
      int distance = from.distance + cost + (to.doubted ? DOUBT_PENALTY : 0);
      if (distance < to.distance) {
        to.distance = distance;
        to.parent = from;
        to.parentCost = Math.min(cost, Neighbour.MAX_COST);
        push(to);
      }
    }
  }

  /** Dijkstra, onward from whatever is in the heap. */
  private void spread() {
    while (heapSize > 0) {
      long top = pop();
      Vertex vertex = (int) top == 0 ? self : vertices.get((int) top - 1);
      if (vertex.distance == (int) (top >>> 32)) {
        for (int slot = 0; slot < vertex.degree; slot++) {
          relax(vertex, vertex.peers[slot], vertex.costs[slot]);
        }
      }
    }
  }

  private void push(Vertex vertex) {
    if (heapSize == heap.length) {
      heap = Arrays.copyOf(heap, 2 * heapSize);
    }
    long entry = ((long) vertex.distance << 32) | vertex.index;
    int at = heapSize++;
    for (; at > 0 && heap[(at - 1) / 2] > entry; at = (at - 1) / 2) {
      heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = entry;
  }

  private long pop() {
    long top = heap[0];
    long last = heap[--heapSize];
    int at = 0;
    for (int child = 1; child < heapSize; child = 2 * at + 1) {
      child += child + 1 < heapSize && heap[child + 1] < heap[child] ? 1 : 0;
      if (heap[child] >= last) {
        break;
      }
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = last;
    return top;
  }
}
