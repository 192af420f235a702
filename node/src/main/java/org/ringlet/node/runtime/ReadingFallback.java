package org.ringlet.node.runtime;

import java.util.function.Predicate;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;

/** A mesh on which the readings for ports without a listener can be received too. */
public interface ReadingFallback {
  /**
   * Receives the readings of every port for as long as it has no listener of its own. A node sends
   * its readings in order, so one that nobody takes would hold up all behind it.
   */
  Mesh.Subscription listenForOtherReadings(Predicate<Reading> listener);
}
