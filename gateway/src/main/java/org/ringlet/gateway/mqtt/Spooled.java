package org.ringlet.gateway.mqtt;

import org.ringlet.node.api.Address;

/** A message that a bridge keeps, and sends again, until every collector has given a receipt. */
public sealed interface Spooled permits ReadingMessage, ClockNotice {
  String id();

  /** The bridge that waits for the receipt. */
  Address via();
}
