package org.ringlet.node.core.link;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One step of the handshake.
 *
 * @param peerBoot the low half of the addressee's boot id, so that no other boot answers
 * @param echo the addressee's challenge, or 0 in the first step
 * @param label by which the sender will call the addressee
 */
public record Hello(int peerBoot, long challenge, long echo, int label) {
  public static Hello read(WireReader in) {
    return new Hello(in.i32(), in.i64(), in.i64(), in.u8());
  }

  byte[] toBytes() {
    return new WireWriter().i32(peerBoot).i64(challenge).i64(echo).u8(label).toBytes();
  }
}
