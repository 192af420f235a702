package org.ringlet.node.core.airtime;

import java.util.Locale;

/** What a frame is sent for. It goes to the transmitter beside the frame, never on the air. */
public enum Purpose {
  HANDSHAKE,
  BEACON,
  /** A node's variables for one neighbour, asked for or not. */
  POLL,
  /** The ring's own messages, and those that find and repair routes. */
  RING,
  /** The widest tree, groups' trees and reservations. */
  TREE,
  REPORT,
  /** Readings, datagrams and the content of streams. */
  DATA,
  /** A gateway's confirmation that it has a reading. */
  RECEIPT,
  /** A neighbour's confirmation that it has a frame. */
  ACKNOWLEDGEMENT,
  /** Any frame that repeats one which went unacknowledged. */
  RETRY,
  /** Settings and software on their way to the nodes. */
  ORDER;

  /** Its name in files. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Whether it is the mesh's own upkeep, which has a bounded share of the airtime. */
  public boolean isControl() {
    return this == HANDSHAKE || this == BEACON || this == POLL || this == RING || this == TREE;
  }
}
