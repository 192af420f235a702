package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;

/** What the link layer asks of those who know where its sessions lead. */
public interface LinkPolicy {
  /** Greets nobody, and gives up nobody for another's sake. */
  LinkPolicy PASSIVE = new LinkPolicy() {};

  /** A new beacon has come, from a neighbour or not. Nobody is greeted unless the policy asks. */
  default void onBeacon(Contact contact) {}

  default void onGreetingFailed() {}

  /** Whether this node or the neighbour would be cut off without their link. */
  default boolean isOnlyWay(Neighbour neighbour) {
    return false;
  }

  /** Who should make room in a full table; null if all are needed. */
  default @Nullable Neighbour leastNeeded() {
    return null;
  }
}
