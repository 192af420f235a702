package org.ringlet.node.core.change;

import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** The messages about a change, in the order of their numbers. */
enum Type {
  /** Asks a neighbour for its notice of one kind. */
  ASK,
  NOTICE,
  /** Asks for a chain's pages from one on, as they come. */
  WANT,
  PAGES,
  /** Takes a {@link #WANT} back. */
  STOP,
  /** A node's status. */
  STATUS,
  /** A gateway has that status. */
  STATUS_ACK;

  private static final Type[] ALL = values();

  static Type of(int number) {
    return WireReader.choice(ALL, number);
  }

  WireWriter toNeighbour() {
    return Kind.CHANGE.begin(ordinal());
  }

  /** For a datagram, or the way to or from a gateway. */
  WireWriter toAnyone() {
    return new WireWriter().u8(ordinal());
  }
}
