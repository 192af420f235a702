package org.ringlet.node.core.route;

/** How far an address is from a goal, round the ring. */
public enum Metric {
  EITHER_WAY,
  /** Counting down from the goal, whose left neighbour is therefore nearest. */
  LEFTWARD,
  RIGHTWARD;

  public static final long FARTHEST = 1L << 32;

  /** Seen one way, the goal itself is a whole turn away. */
  public long distance(int goal, int address) {
    long rightward = Integer.toUnsignedLong(address - goal);
    return switch (this) {
      case EITHER_WAY -> Math.min(rightward, FARTHEST - rightward);
      case LEFTWARD -> FARTHEST - rightward;
      case RIGHTWARD -> rightward == 0 ? FARTHEST : rightward;
    };
  }
}
