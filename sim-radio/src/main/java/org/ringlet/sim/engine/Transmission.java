package org.ringlet.sim.engine;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.sim.scenario.RadioKind;

/** One frame that one boot of a board has handed to one of its radios. */
public final class Transmission {
  private final Board sender;
  private final Station boot;
  private final RadioKind radio;
  private final byte[] frame;
  private final int station;
  private final Purpose purpose;
  private final @Nullable Object tag;

  Transmission(
      Board sender,
      Station boot,
      RadioKind radio,
      byte[] frame,
      int station,
      Purpose purpose,
      @Nullable Object tag) {
    this.sender = sender;
    this.boot = boot;
    this.radio = radio;
    this.frame = frame;
    this.station = station;
    this.purpose = purpose;
    this.tag = tag;
  }

  public Board sender() {
    return sender;
  }

  public RadioKind radio() {
    return radio;
  }

  public byte[] frame() {
    return frame;
  }

  public Purpose purpose() {
    return purpose;
  }

  /** The scenario's message that it carries or acknowledges. */
  public @Nullable Message message() {
    return Copy.firstMessageOf(tag);
  }

  int station() {
    return station;
  }

  @Nullable Object tag() {
    return tag;
  }

  /** False once the sender has lost power. */
  boolean isAlive() {
    return sender.runs(boot);
  }

  void finish(boolean sent) {
    if (isAlive()) {
      boot.onTransmitted(sender.radios().indexOf(radio), sent);
    }
  }
}
