package org.ringlet.node.core.airtime;

/** Who goes first, in queues and when airtime runs short. */
public enum Priority {
  ACK(0),
  /** Handshakes and polls, on which sessions and the c-DAG wait. */
  LINK(0.08),
  /** Beacons, receipts, and retries of whatever holds up a neighbour's queue. */
  UPKEEP(0.18),
  /** The ring's and the routes' own messages. */
  ROUTING(0.3),
  DATA(0.42),
  /** Reserved streams, which must not hold up a reading. */
  BULK(0.48);

  /** The share of the governor's bucket that must stay for those above. */
  final double reserve;

  Priority(double reserve) {
    this.reserve = reserve;
  }
}
