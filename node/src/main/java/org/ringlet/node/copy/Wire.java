package org.ringlet.node.copy;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HexFormat;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The copy protocol. The root repeats an {@link Ask} whenever nothing moves. The node answers with
 * a verdict, or opens a stream and says HELLO on it. An ask is idempotent, and all that survives a
 * restart is the receiver's partial file.
 *
 * <p>Every version starts a datagram with version, kind and id, and keeps the verdict's layout.
 */
final class Wire {
  static final int VERSION = 1;

  static final int VERDICT = 0;
  static final int GET = 1;
  static final int PUT = 2;

  /** On a stream, in the order of their numbers. */
  enum Step {
    /** The ask's id, and the content. */
    HELLO,
    /** An offset, and the bytes there. */
    DATA,
    /** The receiver has everything before an offset. */
    HAVE,
    /** As HAVE, and the sender must go back there. */
    WANT;

    WireWriter begin() {
      return new WireWriter().u8(ordinal());
    }

    static Step read(WireReader in) {
      return WireReader.choice(values(), in.u8());
    }
  }

  /** A file's length, and its SHA-256 in hexadecimal. */
  record Content(int bytes, String sha256) {
    static final Content UNKNOWN = new Content(0, "00".repeat(32));

    static Content read(WireReader in) {
      return new Content(in.varint(), HexFormat.of().formatHex(in.bytes(32)));
    }

    WireWriter write(WireWriter out) {
      return out.varint(bytes).bytes(HexFormat.of().parseHex(sha256));
    }
  }

  /** A rate of 0 leaves the choice to the node. Only a put has content. */
  record Ask(int id, boolean put, int rateBps, Content content, String name) {
    static Ask read(int id, boolean put, WireReader in) {
      return new Ask(
          id,
          put,
          in.varint(),
          put ? Content.read(in) : Content.UNKNOWN,
          new String(in.rest(), UTF_8));
    }

    byte[] toBytes() {
      WireWriter out = datagram(put ? PUT : GET, id).varint(rateBps);
      return (put ? content.write(out) : out).bytes(name.getBytes(UTF_8)).toBytes();
    }
  }

  private Wire() {}

  private static WireWriter datagram(int kind, int id) {
    return new WireWriter().u8(VERSION).u8(kind).i32(id);
  }

  static byte[] verdict(int id, Verdict verdict) {
    return datagram(VERDICT, id).u8(verdict.cause().ordinal()).varint(verdict.figure()).toBytes();
  }

  static Verdict readVerdict(WireReader in) {
    return new Verdict(WireReader.choice(Verdict.Cause.values(), in.u8()), in.varint());
  }
}
