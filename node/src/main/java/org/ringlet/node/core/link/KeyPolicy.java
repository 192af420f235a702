package org.ringlet.node.core.link;

import org.ringlet.node.core.crypto.NetworkKey;

/** What the link layer asks and tells about the network's keys. */
public interface KeyPolicy {
  /** Nobody is revoked, and the keys never change. */
  KeyPolicy FIXED = new KeyPolicy() {};

  default boolean isRevoked(int address) {
    return false;
  }

  /** A frame of a revoked address was dropped. */
  default void onRevokedHeard() {}

  /** An authentic frame has come under an accepted key other than the one this node sends with. */
  default void onOtherKeyHeard(NetworkKey key) {}

  /** A node in range still beacons under a retired key; see {@link Link#handOver}. */
  default void onLatecomer(int address) {}

  /** A neighbour has handed this node something under its own, retired key. */
  default void onHandedOver(byte[] message) {}
}
