package org.ringlet.gateway.bridge;

import org.ringlet.node.api.Address;

/** The gateway's node, as far as it keeps leaves awake after they have checked in. */
public interface WakeLocks {
  /** Must be called before the leaf's report comes. It does nothing to any other kind of node. */
  void setWaitingFor(Address leaf, boolean waiting);
}
