package org.ringlet.sim.engine;

import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;

/** Whatever uses a board's radios: its node, or a benchmark's model of another protocol. */
public interface Station {
  /**
   * Radios are numbered as in {@link Board#radios}. The tag is the one that the frame was sent
   * with.
   */
  void onFrame(int radio, byte[] frame, Reception reception, @Nullable Object tag);

  void onTransmitted(int radio, boolean sent);
}
