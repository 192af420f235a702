package org.ringlet.node.core.base;

/** What a node does for the others. */
public enum Role {
  RELAY,
  /** A relay at which readings and reports end. */
  GATEWAY,
  /** It relays for nobody, and reaches the mesh through one neighbour, its <em>host</em>. */
  LEAF,
  /** A leaf that is powered only for short wakes. */
  SLEEPING_LEAF;

  public boolean isLeaf() {
    return this == LEAF || this == SLEEPING_LEAF;
  }
}
