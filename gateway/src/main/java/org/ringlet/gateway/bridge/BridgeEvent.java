package org.ringlet.gateway.bridge;

/** What a bridge counts. The names are those in its statistics and in the metrics. */
enum BridgeEvent {
  REPORTS,
  READINGS,
  /** From the air or from the broker. */
  MALFORMED,
  /** The spool was full or failed, so the node keeps the reading. */
  READINGS_REFUSED,
  /** To a collector that had missed them. */
  READINGS_RESENT,
  /** Given up for a collector that stayed away until the spool was nearly full. */
  READINGS_SKIPPED,
  DATAGRAMS_DROPPED,
  COMMANDS,
  RETAINED_COMMANDS,
  ANSWERS_DROPPED,
  OVER_BUDGET
}
