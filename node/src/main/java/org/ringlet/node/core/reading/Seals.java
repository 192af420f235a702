package org.ringlet.node.core.reading;

import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Protects readings and receipts between a node and the gateways, with their last 8 bytes. A node
 * without an identity sends zeros there.
 *
 * <p>The keys are static, so each stream has one of its own, from its 64 random bits. Within a
 * stream, a sequence always names the same reading, and so serves as the nonce.
 */
final class Seals {
  static final int BYTES = Ccm.TAG_BYTES;

  private static final int MAX_STREAMS = 1024;
  private static final byte[] NONE = new byte[BYTES];

  /**
   * What a gateway has found in a copy.
   *
   * @param key the origin's; null if the copy had no protection
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Opened(byte[] payload, byte @Nullable [] key) {}

  private record Name(int origin, long stream) {}

  @SuppressWarnings("ArrayRecordComponent")
  private record StreamKey(byte[] originKey, Ccm cipher) {
    static StreamKey of(byte[] originKey, long stream) {
      return new StreamKey(originKey, new Ccm(Derive.streamKey(originKey, stream)));
    }
  }

  private final Trust trust;
  private final KeyStore keys;
  private final RecentMap<Name, StreamKey> recent = new RecentMap<>(MAX_STREAMS);
  private List<Integer> recentAsOf = List.of();

  Seals(Trust trust) {
    this.trust = trust;
    this.keys = trust.keys();
  }

  /** A twin that has stepped aside has no key for its new address, and keeps its readings. */
  boolean maySend() {
    return !keys.hasIdentity() || trust.canProve();
  }

  private @Nullable StreamKey recentKey(Name name) {
    List<Integer> now = List.of(keys.order(), keys.phase().ordinal());
    if (!now.equals(recentAsOf)) {
      recentAsOf = now;
      recent.expire(key -> true);
    }
    return recent.get(name);
  }

  /** The payload, encrypted, and the tag. A bare question has no payload. */
  byte[] seal(Outbox.Entry entry, boolean bare) {
    byte[] payload = bare ? new byte[0] : entry.payload;
    if (!keys.hasIdentity()) {
      return new WireWriter().bytes(payload).bytes(NONE).toBytes();
    }
    Name name = new Name(keys.address(), entry.stream);
    StreamKey key =
        Objects.requireNonNullElseGet(
            recentKey(name), () -> StreamKey.of(keys.ownReadingKey(), entry.stream));
    recent.put(name, key);
    byte[] sealed =
        key.cipher.seal(nonce(bare, entry.sequence()), new byte[] {(byte) entry.port}, payload);
    return Arrays.copyOfRange(sealed, 1, sealed.length);
  }

  private static byte[] nonce(boolean bare, int sequence) {
    return Ccm.nonce(bare ? 1 : 0, sequence);
  }

  /** On a gateway. Returns null for a copy that is refused, and counts that. */
  @Nullable Opened open(ReadingCopy copy) {
    int payloadBytes = copy.sealed.length - BYTES;
    boolean plain = Arrays.equals(copy.sealed, payloadBytes, copy.sealed.length, NONE, 0, BYTES);
    if (plain && trust.peers().mayBeUnprotected(copy.origin())) {
      return new Opened(Arrays.copyOf(copy.sealed, payloadBytes), null);
    }
    Counter cause = Counter.REFUSED_FORGED;
    if (keys.isRevoked(copy.origin())) {
      cause = Counter.REFUSED_REVOKED;
    } else if (plain) {
      cause = Counter.REFUSED_UNPROTECTED;
    } else if (!keys.hasIdentity()) {
      cause = Counter.REFUSED_NO_IDENTITY;
    } else {
      Opened opened = openSealed(copy);
      if (opened != null) {
        trust.peers().onProven(copy.origin());
        return opened;
      }
    }
    trust.refuse(cause);
    return null;
  }

  private @Nullable Opened openSealed(ReadingCopy copy) {
    Name name = new Name(copy.origin(), copy.stream);
    StreamKey last = recentKey(name);
    Opened opened = last == null ? null : openWith(last, copy);
    if (opened != null) {
      return opened;
    }
    for (byte[] originKey : keys.readingKeysOf(copy.origin())) {
      StreamKey key = StreamKey.of(originKey, copy.stream);
      opened = openWith(key, copy);
      if (opened != null) {
        recent.put(name, key);
        return opened;
      }
    }
    return null;
  }

  private static @Nullable Opened openWith(StreamKey key, ReadingCopy copy) {
    byte[] message = new WireWriter().u8(copy.port).bytes(copy.sealed).toBytes();
    WireReader body = key.cipher.read(nonce(copy.isBare(), copy.sequence), message, 1);
    return body == null ? null : new Opened(body.rest(), key.originKey);
  }

  /** The receipt with its tag, for the copy that asked. */
  static byte[] seal(Receipt receipt, long stream, Opened asked) {
    byte[] bytes = receipt.toBytes();
    return new WireWriter()
        .bytes(bytes)
        .bytes(asked.key == null ? NONE : Derive.receiptTag(asked.key, stream, bytes))
        .toBytes();
  }

  /** Whether a gateway made this receipt for this stream of this node. If not, that is counted. */
  boolean isAuthentic(byte[] receipt, byte[] tag, long stream) {
    if (!keys.hasIdentity()
        || MessageDigest.isEqual(tag, Derive.receiptTag(keys.ownReadingKey(), stream, receipt))) {
      return true;
    }
    trust.refuse(Counter.REFUSED_FORGED);
    return false;
  }
}
