package org.ringlet.sim.engine;

import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;

/** Whatever uses a board's radio: its node, or a benchmark's model of another protocol. */
public interface Station {
  /** The tag is the one that the frame was sent with. */
  void onFrame(byte[] frame, Reception reception, @Nullable Object tag);

  void onTransmitted(boolean sent);
}
