package org.ringlet.node.core.trust;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The keys between two ends, for as long as neither restarts. They follow from the ends' static
 * X25519 keys and a fresh challenge from each, so nothing that was sealed earlier opens under them.
 *
 * <p>Each message says until when it is good, counted from the handshake. The ends share no clock,
 * and know only that the other's part of the handshake lay between two moments of their own. A
 * sender counts from the later one and a receiver from the earlier, so a deadline can only come
 * early, by less than the handshake took.
 */
final class PairSession {
  static final int CHALLENGE_BYTES = 12;

  /** Step, counter, deadline, port and tag, at their longest. */
  static final int MAX_OVERHEAD_BYTES = 1 + 5 + 5 + 1 + Ccm.TAG_BYTES;

  /** Two crystals drift apart by a tenth of a datagram's lifetime in so many lifetimes. */
  private static final int MAX_AGE_LIFETIMES = 1000;

  private static final int WELCOME_NONCE = 1;

  /** What was in a message that is authentic. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Opened(Step step, int counter, boolean late, int port, byte[] payload) {}

  final Certificate peer;

  /** Differs after each restart of the peer. */
  final int peerBoot;

  final ReplayWindow received = new ReplayWindow(0);

  private final Ccm sealing;
  private final Ccm opening;
  private final long receivingEpochUs;
  private long sendingEpochUs;
  private int sent;

  /** {@code epochUs} is when this end sent its hello, or got the other's. */
  PairSession(
      KeyStore keys, Certificate peer, byte[] ownChallenge, byte[] peerChallenge, long epochUs) {
    byte[] shared = Curves.agree(Derive.agreementKey(keys.identity().seed()), peer.agreementKey);
    this.peer = peer;
    this.peerBoot = new WireReader(peerChallenge).i32();
    this.sealing =
        new Ccm(Derive.pairKey(shared, keys.address(), ownChallenge, peer.address, peerChallenge));
    this.opening =
        new Ccm(Derive.pairKey(shared, peer.address, peerChallenge, keys.address(), ownChallenge));
    this.receivingEpochUs = epochUs;
    this.sendingEpochUs = epochUs;
  }

  static byte[] newChallenge(Context context) {
    return new WireWriter().i32((int) context.bootId).i64(context.unpredictable()).toBytes();
  }

  /** Adds the tag by which the asker knows who has answered. */
  byte[] sealWelcome(byte[] welcome) {
    return sealing.seal(Ccm.nonce(WELCOME_NONCE, 0), welcome, new byte[0]);
  }

  boolean openWelcome(byte[] welcome, long nowUs) {
    sendingEpochUs = nowUs;
    return opening.read(Ccm.nonce(WELCOME_NONCE, 0), welcome, welcome.length - Ccm.TAG_BYTES)
        != null;
  }

  boolean isWornOut(long nowUs, long lifetimeUs) {
    return nowUs - sendingEpochUs > MAX_AGE_LIFETIMES * lifetimeUs || sent == Integer.MAX_VALUE;
  }

  /** The counter of the last message sealed. */
  int sent() {
    return sent;
  }

  byte[] seal(Step step, long deadlineUs, int port, byte[] payload) {
    WireWriter header =
        step.begin().varint(++sent).varint((deadlineUs - sendingEpochUs) / Pace.SECOND_US);
    byte[] body = new WireWriter().u8(port).bytes(payload).toBytes();
    return sealing.seal(Ccm.nonce(0, sent), header.toBytes(), body);
  }

  /** Null unless it was sealed in this session. */
  @Nullable Opened open(byte[] message, long nowUs) {
    WireReader in = new WireReader(message);
    Step step = Step.read(in);
    int counter = in.varint();
    boolean late = nowUs - receivingEpochUs > in.varint() * Pace.SECOND_US;
    WireReader body = opening.read(Ccm.nonce(0, counter), message, message.length - in.remaining());
    return body == null ? null : new Opened(step, counter, late, body.u8(), body.rest());
  }
}
