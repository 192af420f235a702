package org.ringlet.node.core.base;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;

/**
 * Watches a node from outside, at the very instant that something happens.
 *
 * <p>A <em>tag</em> is an object that the watcher attaches to a message. The core hands it on
 * beside the bytes and never looks at it; on a board it is always null.
 */
public interface Tap {
  Tap NONE = new Tap() {};

  /** The tag of a frame with several messages: theirs, in order. */
  record Several(List<@Nullable Object> tags) {}

  default void onDelivered(@Nullable Object tag) {}

  default void onDropped(@Nullable Object tag, Outcome cause) {}

  /** This gateway has taken the report of the node with that address. */
  default void onReport(int origin) {}

  default void onSuccessorsChanged() {}

  default void onSessionChanged(int neighbour) {}

  default void onRingChanged() {}

  /** A node in range has this network's key, but a release too old to talk to. */
  default void onOutdatedNeighbour(int address) {}

  /** The tag of one of this node's readings, which may be older than the node's boot. */
  default @Nullable Object tagOfReading(int stream, int sequence) {
    return null;
  }

  /** An application's callback threw; the node carries on. */
  default void onListenerError(RuntimeException error) {}
}
