package org.ringlet.node.core.route;

import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.link.Neighbour;

/**
 * Chooses what a full cache forgets. It keeps, in this order: neighbours; their neighbours, which
 * repairs need; destinations in use; the paper's shortcut neighbours, one in each exponentially
 * growing interval of addresses; and whatever was seen last. A vertex is worth as much as any that
 * is reached through it.
 */
final class Eviction {
  private static final int TIER_SHIFT = 52;
  private static final int MAX_TWO_HOP = 64;

  /** The hops of all shortcuts' routes together; the nearest in address come first. */
  private static final int SHORTCUT_HOPS = 96;

  private Eviction() {}

  static void shrink(LinkGraph graph, int size) {
    graph.refresh();
    List<Vertex> vertices = graph.others();
    vertices.forEach(vertex -> vertex.worth = 0);
    markShortcuts(graph);
    int twoHop = 0;
    for (Vertex vertex : vertices) {
      Vertex parent = vertex.parent;
      if (parent != null) {
        boolean near = graph.self.equals(parent.parent) && twoHop++ < MAX_TWO_HOP;
        raise(vertex, (near ? 3L << TIER_SHIFT : 0) + vertex.usedUs + 1);
      }
    }
    for (int slot = 0; slot < graph.self.degree; slot++) {
      graph.self.peers[slot].worth = 4L << TIER_SHIFT;
    }
    long[] worths = new long[vertices.size()];
    for (int i = 0; i < worths.length; i++) {
      Vertex vertex = vertices.get(i);
      if (vertex.flow != null) {
        // A flow carries its own route, so it needs none of the vertices on the way.
        vertex.worth = Math.max(vertex.worth, (2L << TIER_SHIFT) + vertex.flow.usedUs);
      }
      // Of equals, the farthest goes first. The index makes each value unique.
      long nearness = 255L - Math.min(255, vertex.distance / Neighbour.COST_UNIT);
      vertex.worth = (vertex.worth & ~0xffffL) | (nearness << 8) | i;
      worths[i] = vertex.worth;
    }
    Arrays.sort(worths);
    long least = worths[worths.length - size];
    graph.removeIf(vertex -> vertex.worth < least);
  }

  private static void markShortcuts(LinkGraph graph) {
    @Nullable Vertex[] shortcuts = new Vertex[2 * Integer.SIZE];
    for (Vertex vertex : graph.others()) {
      int offset = vertex.address - graph.self.address;
      int interval = 2 * (31 - Integer.numberOfLeadingZeros(Math.abs(offset))) + (offset >>> 31);
      Vertex held = shortcuts[interval];
      if (vertex.distance < (held == null ? LinkGraph.DOUBT_PENALTY : held.distance)) {
        shortcuts[interval] = vertex;
      }
    }
    int hops = 0;
    for (Vertex shortcut : shortcuts) {
      if (shortcut != null && hops < SHORTCUT_HOPS) {
        hops += shortcut.hops();
        raise(shortcut, 1L << TIER_SHIFT);
      }
    }
  }

  private static void raise(Vertex vertex, long worth) {
    for (Vertex step = vertex; step.parent != null && step.worth < worth; step = step.parent) {
      step.worth = worth;
    }
  }
}
