package org.ringlet.node.api;

import java.util.Locale;
import org.ringlet.hal.PublicApi;

/** What became of a message. Later releases may add causes of a drop. */
@PublicApi
public enum Outcome {
  /** The destination's listener has it. */
  DELIVERED,
  /** The next hop has it. If it is lost further on, the node that drops it counts the cause. */
  FORWARDED,
  /** The mesh has no node with that address. */
  UNREACHABLE,
  /** No gateway can be reached from here. */
  ISOLATED,
  /** No answer came in time; it may have arrived. */
  UNCONFIRMED,
  /** Nothing listens on that port. */
  NO_LISTENER,
  /** A queue was full, and this source had the most in it. */
  QUEUE_FULL,
  /** It waited too long for a route, the channel or airtime. */
  EXPIRED,
  /** It passed too many nodes. */
  HOP_LIMIT,
  /** The destination has restarted and cannot tell whether it had this message before. */
  MAYBE_DUPLICATE,
  /** The oldest reading made room in a full outbox. */
  OUTBOX_FULL,
  /** The node that held it stopped. */
  NODE_DOWN,
  /** It was to be sealed or signed, and one of its ends has no identity or is revoked. */
  UNPROTECTED;

  public boolean isDrop() {
    return this != DELIVERED && this != FORWARDED;
  }

  /** The name in traces, counters and JSON. */
  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
