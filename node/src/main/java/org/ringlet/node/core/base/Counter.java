package org.ringlet.node.core.base;

/** What a node counts besides drops. Each is published under its name in lower case. */
public enum Counter {
  FRAMES_SENT,
  FRAMES_RECEIVED,
  RETRIES,
  CHANNEL_BUSY,
  /** Too short, or authentic but not understood. */
  REFUSED_MALFORMED,
  REFUSED_VERSION,
  /** A beacon of this network in the wire format's version 1: its sender needs upgrading. */
  REFUSED_OUTDATED,
  REFUSED_UNKNOWN_KEY,
  /** A wrong key or a changed bit. */
  REFUSED_BAD_TAG,
  REFUSED_REPLAY,
  /** Sealed for a session that this node does not hold. */
  REFUSED_NO_SESSION,
  /** Addressed to another node: overheard, or changed on the way. */
  REFUSED_NOT_ADDRESSED,
  /** A beacon whose sender has not answered a challenge in this boot. */
  REFUSED_UNPROVEN,
  /** From a neighbour that has opened too many sessions of late. */
  REFUSED_RATE_LIMITED,
  /** A request for a session, for which the table of neighbours had no room. */
  REFUSED_TABLE_FULL,
  /** A reading, receipt, sealed datagram or order that its claimed sender did not make as it is. */
  REFUSED_FORGED,
  /** A sealed datagram or a group's signed one that has been taken before. */
  REFUSED_REPEATED,
  /** A sealed datagram that came after its deadline. */
  REFUSED_LATE,
  /** Sealed under a key that this node no longer has. One is normal after each restart. */
  REFUSED_STALE,
  /** It came without protection, from an address or to a resource that needs it. */
  REFUSED_UNPROTECTED,
  /** From a node that the owner has revoked. */
  REFUSED_REVOKED,
  /** A command from a proven node that may not give it. */
  REFUSED_FORBIDDEN,
  /** It is sealed, and this node has no identity with which to open it. */
  REFUSED_NO_IDENTITY,
  SESSIONS_OPENED,
  SESSIONS_ENDED,
  DUPLICATES_SUPPRESSED,
  DELIVERED,
  /** A routing message given up in a queue or at a dead end; its sender asks again. */
  CONTROL_DROPPED,
  ROUTES_REPAIRED,
  LOOPS_BROKEN,
  DUPLICATE_ADDRESSES,
  STORAGE_ERRORS,
  /** Stretches of a stored file that power loss or wear had left unreadable. */
  STORAGE_DAMAGE,
  /** An application's callback threw. */
  LISTENER_ERRORS
}
