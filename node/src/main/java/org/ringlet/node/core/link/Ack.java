package org.ringlet.node.core.link;

import org.ringlet.node.core.wire.WireReader;

/**
 * Answers one data frame, and may ask for a rest.
 *
 * @param counter the low bits of that frame's counter, which tell the sender which try got through
 * @param pauseUs for how long to hold back data; travels as a power of two milliseconds
 * @param pausesRouting whether the pause is for routing messages too
 */
record Ack(short counter, long pauseUs, boolean pausesRouting) {
  static final int FRAME_BYTES = Frame.Type.ACK.overheadBytes() + 3;

  private static final int ROUTING = 0x80;
  private static final int MAX_EXPONENT = 21;

  static Ack read(WireReader in) {
    short counter = (short) in.u16();
    if (in.remaining() == 0) {
      return new Ack(counter, 0, false);
    }
    int pause = in.u8();
    return new Ack(
        counter, 1000L << Math.min(pause & ~ROUTING, MAX_EXPONENT), (pause & ROUTING) != 0);
  }

  byte[] toBytes() {
    if (pauseUs < 1000) {
      return new byte[] {(byte) (counter >> 8), (byte) counter};
    }
    int exponent = Math.min(63 - Long.numberOfLeadingZeros(pauseUs / 1000), MAX_EXPONENT);
    int pause = exponent | (pausesRouting ? ROUTING : 0);
    return new byte[] {(byte) (counter >> 8), (byte) counter, (byte) pause};
  }
}
