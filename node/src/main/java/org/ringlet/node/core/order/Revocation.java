package org.ringlet.node.core.order;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The signed part of a revocation, which is the same for all nodes. Each gets it with a
 * <em>wrap</em> of its own: the new keys, sealed so that only that node can open them.
 */
public final class Revocation {
  /** With more, the signed part and a wrap would not fit in a datagram. */
  public static final int MAX_REVOKED = 200;

  private static final String PURPOSE = "ringlet order 1";

  /** Settings and software have other numbers. */
  private static final int KIND = 0;

  private static final byte[] WRAP_HEADER = {0};

  /** What a wrap holds. The secret is empty unless a gateway has ever been revoked. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Keys(NetworkKey link, byte[] readingSecret) {}

  /** Rises with each revocation of a network. */
  public final int number;

  /** All that were ever revoked, so that a node needs only the latest order. */
  public final List<Integer> revoked;

  /** Keeps the wraps' keys apart even if a restored owner's folder repeats a number. */
  private final long salt;

  private final byte[] signature;

  private Revocation(int number, long salt, List<Integer> revoked, byte[] signature) {
    this.number = number;
    this.salt = salt;
    this.revoked = List.copyOf(revoked);
    this.signature = signature;
  }

  public static Revocation sign(
      byte[] ownerPrivateKey, int number, long salt, List<Integer> revoked) {
    byte[] statement = new Revocation(number, salt, revoked, new byte[0]).statement();
    return new Revocation(number, salt, revoked, Curves.sign(ownerPrivateKey, statement));
  }

  /** Does not check the signature. */
  public static Revocation read(WireReader in) {
    WireReader.require(in.u8() == KIND, "another kind of order");
    return new Revocation(
        in.varint(), in.i64(), in.list(WireReader::address), in.bytes(Curves.SIGNATURE_BYTES));
  }

  public WireWriter write(WireWriter out) {
    return writeFields(out).bytes(signature);
  }

  private WireWriter writeFields(WireWriter out) {
    return out.u8(KIND).varint(number).i64(salt).list(revoked, WireWriter::i32);
  }

  private byte[] statement() {
    return writeFields(new WireWriter().bytes(PURPOSE.getBytes(StandardCharsets.US_ASCII)))
        .toBytes();
  }

  boolean isSignedBy(byte[] ownerKey) {
    return Curves.verify(ownerKey, statement(), signature);
  }

  boolean isSameAs(Revocation other) {
    return Arrays.equals(signature, other.signature);
  }

  /** Each such key seals one message, so the nonce is constant. */
  private Ccm wrapCipher(byte[] seed) {
    return new Ccm(Derive.wrapKey(seed, statement()));
  }

  public byte[] wrap(byte[] seed, Keys keys) {
    WireWriter body =
        new WireWriter().u8(keys.link.id()).bytes(keys.link.secret()).bytes(keys.readingSecret);
    byte[] sealed = wrapCipher(seed).seal(Ccm.nonce(0, 0), WRAP_HEADER, body.toBytes());
    return Arrays.copyOfRange(sealed, WRAP_HEADER.length, sealed.length);
  }

  /** Null unless the wrap was made for this order and this node. */
  @Nullable Keys unwrap(byte[] seed, byte[] wrap) {
    byte[] sealed = new WireWriter().bytes(WRAP_HEADER).bytes(wrap).toBytes();
    WireReader in = wrapCipher(seed).read(Ccm.nonce(0, 0), sealed, WRAP_HEADER.length);
    return in == null
        ? null
        : new Keys(new NetworkKey(in.u8(), in.bytes(NetworkKey.BYTES)), in.rest());
  }
}
