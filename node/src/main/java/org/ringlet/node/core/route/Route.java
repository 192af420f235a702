package org.ringlet.node.core.route;

import java.util.Arrays;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** A sequence of nodes, with the cost of each link between them. Immutable. */
public final class Route {
  public static final int MAX_HOPS = 400;

  private final int[] nodes;

  /** At index i, of the link into node i. */
  private final byte[] costs;

  Route(int[] nodes, byte[] costs) {
    this.nodes = nodes;
    this.costs = costs;
  }

  public static Route at(int node) {
    return new Route(new int[] {node}, new byte[1]);
  }

  public static Route link(int from, int to, int cost) {
    return new Route(new int[] {from, to}, new byte[] {0, (byte) cost});
  }

  /** A route of made-up hops, for the {@code corrupt} fault. */
  public static Route random(int from, Noise noise) {
    Route route = at(from);
    for (int left = noise.random().nextInt(1, 6); left > 0; left--) {
      int next = noise.address();
      if (route.indexOf(next) < 0) {
        route = route.then(link(route.last(), next, 1 + noise.upTo(Neighbour.MAX_COST - 1)));
      }
    }
    return route;
  }

  static Route read(WireReader in) {
    int hops = in.varint();
    WireReader.require(hops <= MAX_HOPS, "route too long");
    Route route = new Route(new int[hops + 1], new byte[hops + 1]);
    route.nodes[0] = in.address();
    for (int i = 1; i <= hops; i++) {
      route.costs[i] = (byte) in.u8();
      route.nodes[i] = in.address();
      WireReader.require(route.costs[i] != 0, "cost 0");
    }
    return route;
  }

  void write(WireWriter out) {
    out.varint(hops()).i32(nodes[0]);
    for (int i = 1; i < nodes.length; i++) {
      out.u8(costs[i]).i32(nodes[i]);
    }
  }

  public int hops() {
    return nodes.length - 1;
  }

  public int node(int index) {
    return nodes[index];
  }

  public int last() {
    return nodes[hops()];
  }

  public int costInto(int index) {
    return costs[index] & 0xff;
  }

  public int cost() {
    int sum = 0;
    for (int i = 1; i < nodes.length; i++) {
      sum += costInto(i);
    }
    return sum;
  }

  /** The highest cost of any one link. */
  public int costliestLink() {
    int highest = 0;
    for (int i = 1; i < nodes.length; i++) {
      highest = Math.max(highest, costInto(i));
    }
    return highest;
  }

  /** The first place at which the route passes a node, or -1. */
  public int indexOf(int node) {
    for (int i = 0; i < nodes.length; i++) {
      if (nodes[i] == node) {
        return i;
      }
    }
    return -1;
  }

  /**
   * The index of the node after the link, whichever way the route crosses it; -1 if it does not.
   */
  public int crossing(Break link) {
    for (int i = 1; i < nodes.length; i++) {
      if ((nodes[i - 1] == link.from() && nodes[i] == link.to())
          || (nodes[i - 1] == link.to() && nodes[i] == link.from())) {
        return i;
      }
    }
    return -1;
  }

  /** From one index to another, both included. */
  public Route slice(int from, int to) {
    return new Route(
        Arrays.copyOfRange(nodes, from, to + 1), Arrays.copyOfRange(costs, from, to + 1));
  }

  /** Followed by a route that starts where this one ends. */
  public Route then(Route next) {
    int length = nodes.length + next.hops();
    Route joined = new Route(Arrays.copyOf(nodes, length), Arrays.copyOf(costs, length));
    System.arraycopy(next.nodes, 1, joined.nodes, nodes.length, next.hops());
    System.arraycopy(next.costs, 1, joined.costs, nodes.length, next.hops());
    return joined;
  }

  public Route reversed() {
    Route back = new Route(new int[nodes.length], new byte[nodes.length]);
    for (int i = 0; i < nodes.length; i++) {
      back.nodes[i] = nodes[hops() - i];
      back.costs[i] = i == 0 ? 0 : costs[nodes.length - i];
    }
    return back;
  }
}
