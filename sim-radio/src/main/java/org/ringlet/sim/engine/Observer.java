package org.ringlet.sim.engine;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.sim.topology.Position;

/** Watches a run, and changes nothing in it. Times are virtual. */
public interface Observer {
  default void onUp(long nowUs, Board board) {}

  default void onDown(long nowUs, Board board) {}

  /** One direction of a link, at the start and on change, with the scenario's loss included. */
  default void onLink(long nowUs, Board from, Board to, double pdr, long rateBps) {}

  default void onMoved(long nowUs, Board board, Position position) {}

  /** A frame goes on the air. */
  default void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {}

  /** That board's topology report has reached a gateway. */
  default void onReport(long nowUs, Board board) {}

  /** A member of a scenario's group has started. */
  default void onJoin(long nowUs, Board board, String group) {}

  default void onSend(Message message) {}

  /** The sender's callback has run. A reading has none. */
  default void onOutcome(long nowUs, Message message, Outcome outcome) {}

  /**
   * The path ends with the node that has handed the message to its application. It has no other
   * node unless the message {@linkplain Message#isFollowed is followed}.
   */
  default void onDeliver(long nowUs, Message message, List<Board> path) {}

  default void onDrop(long nowUs, Message message, Board board, Outcome cause) {}

  /** One of its sessions has opened or ended. */
  default void onSession(long nowUs, Board board) {}

  /** {@link Board#successors} has changed. */
  default void onSuccessors(long nowUs, Board board) {}

  /** Names are null for a node alone, and an address in hexadecimal for one that does not exist. */
  default void onRing(long nowUs, Board board, @Nullable String left, @Nullable String right) {}

  /** Routing state is about to be overwritten. */
  default void onCorrupt(long nowUs) {}
}
