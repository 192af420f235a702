package org.ringlet.node.core.dag;

/**
 * The paper's extended rank (r, h).
 *
 * @param level the rank upside down, so that it reads like a distance: 0 is ⊤, {@link #BOTTOM} is ⊥
 * @param hops the longest successor path to a gateway, up to 2L
 */
record Rank(int level, int hops) {
  /** The paper's L: the longest successor path. */
  static final int LIMIT = 250;

  static final int BOTTOM = 0xffff;
  static final Rank ROOT = new Rank(0, 0);

  /** Of a node without successors, or one that has found a loop. */
  static final Rank DETACHED = new Rank(BOTTOM, 2 * LIMIT);

  boolean isDetached() {
    return level == BOTTOM || hops >= 2 * LIMIT;
  }

  /** Whether so many hops suggest a loop. Such a node is taken as a successor by no one. */
  boolean isDeep() {
    return hops >= LIMIT;
  }

  /** The paper's ⪯. */
  boolean isAtMost(Rank other) {
    return level >= other.level && (!other.isDeep() || isDeep());
  }

  /** The paper's {@code new_succ} and {@code break}, short of the test for depth. */
  boolean mayFollow(Rank successor) {
    return level > successor.level && !successor.isDeep();
  }
}
