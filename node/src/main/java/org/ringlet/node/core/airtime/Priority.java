package org.ringlet.node.core.airtime;

/** Who goes first, in queues and when airtime runs short. */
public enum Priority {
  /** Handshakes and polls, on which sessions and the c-DAG wait. */
  LINK(0.08, 0),
  /** Beacons, and retries of whatever holds up a neighbour's queue. */
  UPKEEP(0.16, 0.25),
  /** What a user's traffic waits for: receipts, answers to datagrams, groups, reservations. */
  ROUTING(0.24, 0.25),
  DATA(0.3, 0),
  /** Reserved streams, which must not hold up a reading. */
  BULK(0.42, 0),
  /** The ring and the widest tree, which use what is left. */
  BACKGROUND(0.6, 0.5);

  /** The share of the governor's bucket that must stay for those above. */
  final double reserve;

  /** The same for the {@link ControlBudget}, if the message is control traffic. */
  final double controlReserve;

  Priority(double reserve, double controlReserve) {
    this.reserve = reserve;
    this.controlReserve = controlReserve;
  }
}
