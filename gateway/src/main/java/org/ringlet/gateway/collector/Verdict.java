package org.ringlet.gateway.collector;

/** What the collector made of a message. The names are those in the metrics. */
public enum Verdict {
  ACCEPTED,
  /** It had this report or reading already. */
  DUPLICATE,
  OUT_OF_ORDER,
  MALFORMED,
  OVERSIZED,
  /** It would have been one node, bridge or record too many. */
  OVER_LIMIT
}
