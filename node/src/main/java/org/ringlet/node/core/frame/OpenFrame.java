package org.ringlet.node.core.frame;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The header of a beacon or a hello. It names the sender's boot, so anyone with the network key can
 * open the frame, and anyone at all can replay it.
 *
 * @param serial rises through the sender's boot
 * @param addressee of a hello; {@link Addresses#NONE} in a beacon
 */
public record OpenFrame(int keyId, int source, long bootId, int serial, int addressee) {
  /** All of a beacon but its serial and body. */
  static final int BEACON_FIXED_BYTES = 13 + Ccm.TAG_BYTES;

  private static final int HELLO = 0x08;
  private static final int KEY_ID_MASK = 0x07;

  /** Nothing in it is authenticated yet. */
  public static OpenFrame parse(byte[] frame) {
    WireReader in = Frame.headerOf(frame);
    int first = in.u8();
    return new OpenFrame(
        first & KEY_ID_MASK,
        in.address(),
        in.i64(),
        in.varint(),
        (first & HELLO) != 0 ? in.address() : Addresses.NONE);
  }

  public boolean isHello() {
    return addressee != Addresses.NONE;
  }

  private byte[] toBytes() {
    WireWriter out = new WireWriter();
    out.u8((Frame.VERSION << Frame.VERSION_SHIFT) | (isHello() ? HELLO : 0) | keyId);
    out.i32(source).i64(bootId).varint(serial);
    return (isHello() ? out.i32(addressee) : out).toBytes();
  }

  public byte[] seal(Ccm cipher, byte[] body) {
    return cipher.seal(Ccm.nonce(0, serial), toBytes(), body);
  }

  /** The body, or null if the frame is not authentic. */
  public @Nullable WireReader open(Ccm cipher, byte[] frame) {
    return cipher.read(Ccm.nonce(0, serial), frame, toBytes().length);
  }
}
