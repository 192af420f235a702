package org.ringlet.node.core.route;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A node in the route cache, with its known links and its place in the tree of best routes. */
final class Vertex {
  static final int UNREACHED = Integer.MAX_VALUE;

  final int address;

  Vertex[] peers = new Vertex[4];
  int[] costs = new int[4];

  /** When each link was last known to work, in seconds. */
  int[] seenS = new int[4];

  int degree;

  int distance = UNREACHED;
  @Nullable Vertex parent;
  int parentCost;

  /** A link into it has broken and it has not been seen since, so it may be dead. */
  boolean doubted;

  long usedUs;
  @Nullable Flow flow;

  /** Scratch for the graph and for eviction. */
  int index;

  long worth;

  Vertex(int address) {
    this.address = address;
  }

  int slotOf(Vertex peer) {
    for (int slot = 0; slot < degree; slot++) {
      if (peer.equals(peers[slot])) {
        return slot;
      }
    }
    return -1;
  }

  /** {@code knownSlot} is what {@link #slotOf} says of the peer. */
  void setLink(int knownSlot, Vertex peer, int cost, int nowS) {
    int slot = knownSlot;
    if (slot < 0) {
      if (degree == peers.length) {
        peers = Arrays.copyOf(peers, 2 * degree);
        costs = Arrays.copyOf(costs, 2 * degree);
        seenS = Arrays.copyOf(seenS, 2 * degree);
      }
      slot = degree++;
      peers[slot] = peer;
    }
    costs[slot] = cost;
    seenS[slot] = nowS;
  }

  void removeLink(int slot) {
    degree--;
    peers[slot] = peers[degree];
    costs[slot] = costs[degree];
    seenS[slot] = seenS[degree];
    peers[degree] = this; // Holds on to no evicted vertex.
  }

  int hops() {
    int hops = 0;
    for (Vertex step = parent; step != null; step = step.parent) {
      hops++;
    }
    return hops;
  }
}
