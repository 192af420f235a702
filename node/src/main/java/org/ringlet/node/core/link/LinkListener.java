package org.ringlet.node.core.link;

/** Hears what happens to a node's links. All state about a neighbour ends with its session. */
public interface LinkListener {
  default void onUp(Neighbour neighbour) {}

  /** Called once the neighbour is out of the table, and before its queued messages come back. */
  default void onDown(Neighbour neighbour) {}

  /** Its cost, or whether it is suspect, has changed. */
  default void onChanged(Neighbour neighbour) {}

  /** Every section of a beacon or a state has been read. */
  default void onAdvert(Neighbour neighbour) {}

  /** Its beacon has listed its own neighbours, or one turn of them. */
  default void onAdjacent(Neighbour neighbour, Advert beacon) {}

  /** A beacon is due: the time to recheck one's own state, which may be corrupt with no news. */
  default void onRecheck() {}

  /** The neighbour waits for this node's variables; the link layer answers by itself. */
  default void onPolled(Neighbour neighbour) {}
}
