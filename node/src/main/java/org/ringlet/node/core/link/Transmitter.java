package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;

/** Where a node's frames come out. */
@FunctionalInterface
public interface Transmitter {
  /**
   * Starts to send a frame, as {@link org.ringlet.hal.Radio#transmit} does. The node starts no
   * other on this radio until it is told that this one is over.
   */
  void transmit(int radio, byte[] frame, int station, boolean senseFirst, @Nullable Object tag);
}
