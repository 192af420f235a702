package org.ringlet.sim.inspect;

import java.util.Arrays;
import org.ringlet.gateway.graph.Connectivity;
import org.ringlet.gateway.graph.Connectivity.Role;

/** The links that work in one draw of the shadowing. */
public final class Draw {
  private static final int FIRST_CAPACITY = 4;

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

  public Connectivity connectivity(Role[] roles) {
    return new Connectivity(neighbours, degrees, roles);
  }
}
