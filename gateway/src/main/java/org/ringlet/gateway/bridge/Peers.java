package org.ringlet.gateway.bridge;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.node.api.Address;

/**
 * The bridges that are alive, and which of them acts for a node. Every bridge judges by what the
 * broker tells it, its own status included, so all of them choose the same one.
 */
final class Peers {
  private static final int MAX_BRIDGES = 256;

  /** The {@link System#nanoTime} of each one's last sign of life. */
  private final NavigableMap<Address, Long> heardNs = new TreeMap<>();

  synchronized void status(Address bridge, boolean online) {
    if (!online) {
      heardNs.remove(bridge);
    } else if (heardNs.size() < MAX_BRIDGES || heardNs.containsKey(bridge)) {
      heardNs.put(bridge, System.nanoTime());
    }
  }

  synchronized boolean isAlive(Address bridge) {
    return inOrderFor(null).contains(bridge);
  }

  /** The gateway that last heard the node if it is alive, then the others by address. */
  synchronized List<Address> inOrderFor(@Nullable Address via) {
    long nowNs = System.nanoTime();
    heardNs.values().removeIf(heard -> nowNs - heard > BridgeStats.LIFETIME.toNanos());
    List<Address> order = new ArrayList<>(heardNs.keySet());
    if (order.remove(via)) {
      order.add(0, via);
    }
    return order;
  }
}
