package org.ringlet.sim.inspect;

import java.util.Arrays;

/** The links that work in one draw of the shadowing, and who reaches a gateway over them. */
public final class Draw {
  private static final int NOBODY = -1;
  private static final int FIRST_CAPACITY = 4;

  /** What a node does for the others. */
  public enum Role {
    GATEWAY,
    ROUTER,
    /** Relays nothing. */
    LEAF,
    ABSENT
  }

  private int[][] neighbours = new int[0][];
  private int[] degrees = new int[0];

  /** The new node's index is the number of nodes before it. */
  public void addNode(int node) {
    if (node >= degrees.length) {
      neighbours = Arrays.copyOf(neighbours, 2 * node + 1);
      degrees = Arrays.copyOf(degrees, 2 * node + 1);
    }
    neighbours[node] = new int[FIRST_CAPACITY];
    degrees[node] = 0;
  }

  /** Takes back the newest node, whose links must be the newest too. */
  public void removeNode(int node) {
    for (int i = 0; i < degrees[node]; i++) {
      degrees[neighbours[node][i]]--;
    }
    degrees[node] = 0;
  }

  public void link(int a, int b) {
    append(a, b);
    append(b, a);
  }

  private void append(int node, int neighbour) {
    if (degrees[node] == neighbours[node].length) {
      neighbours[node] = Arrays.copyOf(neighbours[node], 2 * degrees[node]);
    }
    neighbours[node][degrees[node]++] = neighbour;
  }

  public Reach reach(Role[] roles) {
    return new Reach(roles);
  }

  /** Tarjan's search for cut vertices, from all gateways as one root, and without recursion. */
  public final class Reach {
    private final Role[] roles;

    /** When each router was found, from 1 on. The gateways are the root, and have 0. */
    private final int[] found;

    /** The earliest that a router's subtree has a link to. */
    private final int[] low;

    private final int[] parents;
    private final int[] cutsOff;

    /** The router nearest to the root that all of a node's ways pass; itself, if no other is. */
    private final int[] bottlenecks;

    private Reach(Role[] roles) {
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

    /** Returns the routers in the order in which they were found. */
    private int[] search() {
      int[] order = new int[roles.length];
      int[] looked = new int[roles.length];
      int count = 0;
      for (int gateway = 0; gateway < roles.length; gateway++) {
        int node = gateway;
        while (roles[gateway] == Role.GATEWAY) {
          if (looked[node] < degrees[node]) {
            int next = neighbours[node][looked[node]++];
            if (roles[next] == Role.ROUTER && found[next] == 0) {
              order[count++] = next;
              found[next] = count;
              low[next] = count;
              parents[next] = node;
              node = next;
            } else if (roles[next] == Role.ROUTER || roles[next] == Role.GATEWAY) {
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
        int through = roles[next] == Role.ROUTER ? bottlenecks[next] : NOBODY;
        if (roles[next] == Role.GATEWAY
            || (only != NOBODY && through != NOBODY && through != only)) {
          return leaf;
        }
        only = through == NOBODY ? only : through;
      }
      return only;
    }

    public boolean isConnected(int node) {
      return bottlenecks[node] != NOBODY;
    }

    /** Whether the node stays connected whichever single router fails. */
    public boolean isRedundant(int node) {
      return bottlenecks[node] == node;
    }

    /** How many other routers lose every gateway if this one fails. */
    int cutsOff(int node) {
      return cutsOff[node];
    }
  }
}
