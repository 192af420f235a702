package org.ringlet.gateway.bridge;

/** What a bridge counts. The names are those in its statistics and in the metrics. */
enum BridgeEvent {
  REPORTS,
  READINGS,
  /** From the air or from the broker. */
  MALFORMED,
  /** The spool was full or failed, so the node keeps the reading. */
  READINGS_REFUSED,
  DATAGRAMS_DROPPED,
  COMMANDS,
  RETAINED_COMMANDS,
  ANSWERS_DROPPED,
  OVER_BUDGET
}
