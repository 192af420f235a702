package org.ringlet.gateway.graph;

import java.util.Arrays;

/**
 * Who reaches a gateway, and through whom alone. It is Tarjan's search for cut vertices, from all
 * gateways as one root, and without recursion.
 */
public final class Connectivity {
  private static final int NOBODY = -1;

  /** What a node does for the others. */
  public enum Role {
    GATEWAY,
    RELAY,
    /** Relays nothing. */
    LEAF,
    ABSENT
  }

  private final int[][] neighbours;
  private final int[] degrees;
  private final Role[] roles;

  /** When each relay was found, from 1 on. The gateways are the root, and have 0. */
  private final int[] found;

  /** The earliest that a relay's subtree has a link to. */
  private final int[] low;

  private final int[] parents;
  private final int[] cutsOff;

  /** The relay nearest to the root that all of a node's ways pass; itself, if no other is. */
  private final int[] bottlenecks;

  /** Of each node's row of neighbours, only the first {@code degrees[node]} count. */
  public Connectivity(int[][] neighbours, int[] degrees, Role[] roles) {
    this.neighbours = neighbours;
    this.degrees = degrees;
    int size = roles.length;
    this.roles = roles;
    found = new int[size];
    low = new int[size];
    parents = new int[size];
    cutsOff = new int[size];
    bottlenecks = new int[size];
    Arrays.fill(bottlenecks, NOBODY);
    for (int node : search()) {
      int parent = parents[node];
      if (roles[parent] == Role.GATEWAY) {
        bottlenecks[node] = node;
      } else if (bottlenecks[parent] != parent || low[node] >= found[parent]) {
        bottlenecks[node] = bottlenecks[parent];
      } else {
        bottlenecks[node] = node;
      }
    }
    for (int node = 0; node < size; node++) {
      if (roles[node] == Role.GATEWAY) {
        bottlenecks[node] = node;
      } else if (roles[node] == Role.LEAF) {
        bottlenecks[node] = bottleneckOfLeaf(node);
      }
    }
  }

  /** Returns the relays in the order in which they were found. */
  private int[] search() {
    int[] order = new int[roles.length];
    int[] looked = new int[roles.length];
    int count = 0;
    for (int gateway = 0; gateway < roles.length; gateway++) {
      int node = gateway;
      while (roles[gateway] == Role.GATEWAY) {
        if (looked[node] < degrees[node]) {
          int next = neighbours[node][looked[node]++];
          if (roles[next] == Role.RELAY && found[next] == 0) {
            order[count++] = next;
            found[next] = count;
            low[next] = count;
            parents[next] = node;
            node = next;
          } else if (roles[next] == Role.RELAY || roles[next] == Role.GATEWAY) {
            low[node] = Math.min(low[node], found[next]);
          }
        } else if (node == gateway) {
          break;
        } else {
          int parent = parents[node];
          low[parent] = Math.min(low[parent], low[node]);
          if (parent != gateway && low[node] >= found[parent]) {
            cutsOff[parent] += count - found[node] + 1;
          }
          node = parent;
        }
      }
    }
    return Arrays.copyOf(order, count);
  }

  private int bottleneckOfLeaf(int leaf) {
    int only = NOBODY;
    for (int i = 0; i < degrees[leaf]; i++) {
      int next = neighbours[leaf][i];
      int through = roles[next] == Role.RELAY ? bottlenecks[next] : NOBODY;
      if (roles[next] == Role.GATEWAY || (only != NOBODY && through != NOBODY && through != only)) {
        return leaf;
      }
      only = through == NOBODY ? only : through;
    }
    return only;
  }

  public boolean isConnected(int node) {
    return bottlenecks[node] != NOBODY;
  }

  /** Whether the node stays connected whichever single relay fails. */
  public boolean isRedundant(int node) {
    return bottlenecks[node] == node;
  }

  /** The relay nearest to a gateway that all ways of this connected node pass, or itself. */
  public int bottleneck(int node) {
    return bottlenecks[node];
  }

  /** How many other relays lose every gateway if this one fails. */
  public int cutsOff(int node) {
    return cutsOff[node];
  }
}
