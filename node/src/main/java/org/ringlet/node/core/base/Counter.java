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
