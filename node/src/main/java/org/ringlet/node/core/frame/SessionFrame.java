package org.ringlet.node.core.frame;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.WireReader;

/**
 * The header of a frame within a session. It says just enough for a receiver to guess the session;
 * the tag decides.
 *
 * @param flags {@link #POLL} and {@link #CONTROL}
 * @param source the {@link #shortAddress} of the sender
 * @param label the sender's label for the receiver; not sent in an acknowledgement
 * @param counter only its low byte travels. An acknowledgement has that of the frame it answers.
 */
public record SessionFrame(Type type, int flags, int source, int label, int counter) {
  /** The acknowledgement is to carry the receiver's state, so bystanders must leave more room. */
  public static final int POLL = 1;

  /** In an acknowledgement: its sender is about to receive a long frame, and others are to wait. */
  public static final int CLEAR_TO_SEND = 1;

  /** It is control traffic, and counts against the channel's share for that. */
  public static final int CONTROL = 2;

  /** In the order of their numbers on the air. The fourth number is free. */
  public enum Type {
    DATA(5),
    ACK(4),
    /** The sender has ended the session. It is not acknowledged. */
    CLOSE(5);

    private final int headerBytes;

    Type(int headerBytes) {
      this.headerBytes = headerBytes;
    }

    public int overheadBytes() {
      return headerBytes + Ccm.TAG_BYTES;
    }
  }

  private static final Type[] TYPES = Type.values();

  public static int shortAddress(int address) {
    return (address ^ (address >>> 16)) & 0xffff;
  }

  /** Nothing in it is authenticated yet. */
  public static SessionFrame parse(byte[] frame) {
    WireReader in = Frame.headerOf(frame);
    int first = in.u8();
    Type type = WireReader.choice(TYPES, (first >>> 2) & 3);
    return new SessionFrame(
        type, first & (POLL | CONTROL), in.u16(), type == Type.ACK ? 0 : in.u8(), in.u8());
  }

  public boolean has(int flag) {
    return (flags & flag) != 0;
  }

  /** The whole frame. {@link #counter} must hold all its bits. */
  public byte[] seal(Ccm cipher, byte[] body) {
    byte[] header = new byte[type.headerBytes];
    int version = Frame.VERSION << Frame.VERSION_SHIFT;
    header[0] = (byte) (version | Frame.IN_SESSION | (type.ordinal() << 2) | flags);
    header[1] = (byte) (source >>> 8);
    header[2] = (byte) source;
    header[3] = (byte) label; // In an acknowledgement the counter takes its place.
    header[header.length - 1] = (byte) counter;
    return cipher.seal(Ccm.nonce(type.ordinal(), counter), header, body);
  }

  /** The body, or null if the frame is not authentic under this counter. */
  public @Nullable WireReader open(Ccm cipher, int fullCounter, byte[] frame) {
    return cipher.read(Ccm.nonce(type.ordinal(), fullCounter), frame, type.headerBytes);
  }
}
