package org.ringlet.node.core.route;

/** A route to one destination that has been travelled, with each relay's label for its next hop. */
public final class Flow {
  public final Route route;
  public final byte[] labels;

  /** When a datagram may next go with full addresses, to look for a cheaper route. */
  public long reviewAtUs;

  /** The relays were still finding shortcuts when this route was travelled. */
  public boolean improving;

  long usedUs;

  public Flow(Route route, byte[] labels) {
    this.route = route;
    this.labels = labels;
  }
}
