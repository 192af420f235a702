package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;

/** What the link layer asks of those who know where its sessions lead. */
public interface LinkPolicy {
  /** Greets nobody, and gives up nobody for another's sake. */
  LinkPolicy PASSIVE = new LinkPolicy() {};

  /** A new beacon has come, from a neighbour or not. Nobody is greeted unless the policy asks. */
  default void onBeacon(Contact contact) {}

  /** That address has sent a hello to another node. Anyone could have forged it. */
  default void onOverheardHello(int source) {}

  default void onGreetingFailed() {}

  /** How long a silence a slow link is kept through; 0 if both ends can do without it. */
  default long fadeToOutlastUs(Neighbour neighbour) {
    return 0;
  }

  /** Who should make room in a full table; null if all are needed. */
  default @Nullable Neighbour leastNeeded() {
    return null;
  }
}
