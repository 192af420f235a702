package org.ringlet.node.core.trust;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** The first byte of what goes to {@link Ports#SEALED}, in the order of their numbers. */
enum Step {
  HELLO,
  WELCOME,
  /** The answer of a node that cannot take part. */
  NO_IDENTITY,
  /** A sealed datagram. */
  DATA,
  /** One that is to be acknowledged. */
  CONFIRMED,
  ACK,
  /** A sealed message of a stream. */
  STREAM,
  /** "I cannot open that": the receiver has restarted, or a relay says so. */
  RESET,
  /** A datagram for a group. */
  SIGNED;

  private static final Step[] ALL = values();

  static Step read(WireReader in) {
    return WireReader.choice(ALL, in.u8());
  }

  WireWriter begin() {
    return new WireWriter().u8(ordinal());
  }
}
