package org.ringlet.node.core.link;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.WireReader;

/**
 * The clear header of a frame, and the sealing of what follows it; see docs/wire-format.md.
 *
 * <p>Beacons and hellos name the sender's boot, so anyone with the network key can open them. Data
 * and acknowledgements take their nonce from the session, so they open only within it.
 *
 * @param bootId of a beacon or hello, else 0
 * @param counter all 32 bits in a beacon or hello; the low 16 within a session
 * @param target a hello's addressee; within a session, the sender's label for the receiver
 */
public record Frame(Type type, int keyId, int source, long bootId, int counter, int target) {
  public static final int VERSION = 1;

  /** In the order of their numbers on the air. */
  public enum Type {
    BEACON(17),
    HELLO(21),
    DATA(8),
    ACK(8);

    private final int headerBytes;

    Type(int headerBytes) {
      this.headerBytes = headerBytes;
    }

    public int overheadBytes() {
      return headerBytes + Ccm.TAG_BYTES;
    }

    public boolean isInSession() {
      return this == DATA || this == ACK;
    }
  }

  private static final Type[] TYPES = Type.values();

  public static int versionOf(byte[] frame) {
    return new WireReader(frame).u8() >>> 5;
  }

  /** Reads the header of a frame of this {@link #VERSION}. Nothing in it is authenticated yet. */
  public static Frame parse(byte[] frame) {
    WireReader in = new WireReader(frame, 0, Math.max(0, frame.length - Ccm.TAG_BYTES));
    int first = in.u8();
    Type type = TYPES[(first >>> 3) & 3];
    int keyId = first & 7;
    int source = in.address();
    if (type.isInSession()) {
      int label = in.u8();
      return new Frame(type, keyId, source, 0, in.u16(), label);
    }
    return new Frame(type, keyId, source, in.i64(), in.i32(), type == Type.HELLO ? in.i32() : 0);
  }

  /** The whole frame. Within a session, {@link #counter} must hold all 32 bits. */
  public byte[] seal(Ccm cipher, long sessionId, byte[] body) {
    ByteBuffer out = ByteBuffer.allocate(type.overheadBytes() + body.length);
    out.put((byte) ((VERSION << 5) | (type.ordinal() << 3) | keyId)).putInt(source);
    if (type.isInSession()) {
      out.put((byte) target).putShort((short) counter);
    } else {
      out.putLong(bootId).putInt(counter);
      if (type == Type.HELLO) {
        out.putInt(target);
      }
    }
    byte[] frame = out.put(body).array();
    cipher.seal(nonce(sessionId, counter), frame, type.headerBytes);
    return frame;
  }

  /** The body, or null if the frame is not authentic. The frame itself is left as it was. */
  public @Nullable WireReader open(Ccm cipher, long sessionId, int fullCounter, byte[] frame) {
    byte[] clear = frame.clone();
    return cipher.open(nonce(sessionId, fullCounter), clear, type.headerBytes)
        ? new WireReader(clear, type.headerBytes, clear.length - Ccm.TAG_BYTES)
        : null;
  }

  private byte[] nonce(long sessionId, int fullCounter) {
    return ByteBuffer.allocate(Ccm.NONCE_BYTES)
        .put((byte) type.ordinal())
        .putLong(sessionId)
        .putInt(fullCounter)
        .array();
  }
}
