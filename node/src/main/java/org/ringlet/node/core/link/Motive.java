package org.ringlet.node.core.link;

/** Why a node asks for a session. */
public enum Motive {
  /** It has room for one more. The other end accepts only if it has room too. */
  OPTIONAL,
  /** It would be cut off otherwise, or the session replaces one with the same node. */
  NEEDED,
  /**
   * It would improve on a way that works. On a slow radio the link is on trial at first, since a
   * link that is heard well may be deaf the other way, and one handshake can be luck.
   */
  IMPROVEMENT
}
