package org.ringlet.gateway.web;

import java.util.Set;
import org.ringlet.node.api.Address;

/** Lets the dashboard cut and restore a node's power, as only a simulated mesh can. */
public interface PowerSwitch {
  /** False if there is no such node. */
  boolean set(Address node, boolean on);

  Set<Address> off();
}
