package org.ringlet.node.core.mac;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Purpose;

/** Where a node's frames come out. */
@FunctionalInterface
public interface Transmitter {
  /**
   * Starts to send a frame, as {@link org.ringlet.hal.Radio#transmit} does. The node starts no
   * other on this radio until it is told that this one is over.
   */
  void transmit(
      int radio,
      byte[] frame,
      int station,
      boolean senseFirst,
      Purpose purpose,
      @Nullable Object tag);
}
