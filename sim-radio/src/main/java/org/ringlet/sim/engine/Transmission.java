package org.ringlet.sim.engine;

import org.jspecify.annotations.Nullable;

/** One frame that one boot of a board has handed to its radio. */
final class Transmission {
  private final Board sender;
  private final Station boot;
  private final byte[] frame;
  private final int station;
  private final @Nullable Copy copy;

  Transmission(Board sender, Station boot, byte[] frame, int station, @Nullable Copy copy) {
    this.sender = sender;
    this.boot = boot;
    this.frame = frame;
    this.station = station;
    this.copy = copy;
  }

  Board sender() {
    return sender;
  }

  byte[] frame() {
    return frame;
  }

  int station() {
    return station;
  }

  @Nullable Copy copy() {
    return copy;
  }

  /** False once the sender has lost power. */
  boolean isAlive() {
    return sender.runs(boot);
  }

  void finish(boolean sent) {
    if (isAlive()) {
      boot.onTransmitted(sent);
    }
  }
}
