package org.ringlet.node.core.wire;

/**
 * What a message between two neighbours is. Its first byte holds the kind's position in this list
 * in the low four bits and the kind's own flags in the high four, so the list only grows at its
 * end.
 */
public enum Kind {
  /** A beacon's content, for one neighbour. */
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
  STREAM;

  public WireWriter begin(int flags) {
    return new WireWriter().u8((flags << 4) | ordinal());
  }
}
