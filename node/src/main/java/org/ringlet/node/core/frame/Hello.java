package org.ringlet.node.core.frame;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One step of the handshake. A boot id and a number together are a challenge: the boot id is random
 * and the number is used once in that boot, so no recording can answer it (compare RFC 8967).
 *
 * @param peerBoot the low half of the addressee's boot id, or {@link #ANY_BOOT}
 * @param number names this handshake at the sender
 * @param echo the number of the request that this answers; 0 in a request
 * @param label by which the sender will call the addressee
 * @param leaf the sender is one
 */
public record Hello(Step step, int peerBoot, int number, int echo, int label, boolean leaf) {
  public static final int ANY_BOOT = 0;

  /** The frame of a usual one. */
  public static final int FRAME_BYTES = 36;

  /** In the order of their numbers on the air. */
  public enum Step {
    /** Asks for a session that the sender can do without. */
    OFFER,
    /** Asks for a session that the sender needs. */
    REQUEST,
    ACCEPT,
    /** The table is full, or the asker has opened too many sessions of late. */
    REFUSE
  }

  /** In a last byte of flags, which is left out if none is set. */
  private static final int LEAF = 1;

  private static final Step[] STEPS = Step.values();

  /** Later releases may add fields at the end. */
  public static Hello read(WireReader in) {
    return new Hello(
        WireReader.choice(STEPS, in.u8()),
        in.i32(),
        in.varint(),
        in.varint(),
        in.u8(),
        in.remaining() > 0 && (in.u8() & LEAF) != 0);
  }

  public byte[] toBytes() {
    WireWriter out = new WireWriter().u8(step.ordinal()).i32(peerBoot);
    out.varint(number).varint(echo).u8(label);
    return (leaf ? out.u8(LEAF) : out).toBytes();
  }
}
