package org.ringlet.node.core.wire;

/**
 * What a message between two neighbours is. Its first byte holds the kind's position in this list
 * in the low four bits and the kind's own flags in the high four, so the list only grows at its
 * end.
 */
public enum Kind {
  /** The sender's variables, for one neighbour. */
  STATE,
  /** "Another live node has your address." */
  DUPLICATE,
  UPLINK,
  READING,
  RECEIPT,
  /** A datagram on a route of labels. */
  FLOW,
  FLOW_ERROR,
  /** Anything on a route of full addresses. */
  ENVELOPE,
  GROUP,
  WIDEST,
  STREAM,
  /** A gateway's answer to a leaf's check-in. */
  CHECKED_IN,
  /** A question about an order on its way to a gateway, or the answer on its way back. */
  ORDER,
  /** The notice or the pages of an order of settings or software. */
  CHANGE;

  private static final Kind[] ALL = values();

  /** Throws {@link MalformedException} for a kind that this release does not know. */
  public static Kind of(int firstByte) {
    return WireReader.choice(ALL, firstByte & 0xf);
  }

  /** Whether its start repeats from message to message, so that the link compresses it. */
  public boolean hasHeader() {
    return this == UPLINK || this == READING || this == FLOW;
  }

  /** Whether it belongs to a tree, in which no leaf takes part. */
  public boolean isOfTree() {
    return this == GROUP || this == WIDEST || this == STREAM;
  }

  public WireWriter begin(int flags) {
    return new WireWriter().u8((flags << 4) | ordinal());
  }
}
