package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.WireReader;

/**
 * The secure channel between two neighbours. Its id mixes a fresh challenge from each, so a frame
 * that opens under it was made after both were drawn: no clock or stored counter is needed.
 */
final class Session {
  final long id;
  final long peerChallenge;
  final long peerBootId;
  final Ccm peerCipher;

  /** This node's label for the peer, and the peer's for this node. */
  final int label;

  final int peerLabel;

  /** The counters of the last frame each way. */
  int sent;

  int received;

  Session(long challenge, int label, Hello peer, long peerBootId, Ccm peerCipher) {
    this.id = challenge ^ peer.challenge();
    this.label = label;
    this.peerChallenge = peer.challenge();
    this.peerLabel = peer.label();
    this.peerBootId = peerBootId;
    this.peerCipher = peerCipher;
  }

  boolean isReplay(Frame frame) {
    return (short) (frame.counter() - received) <= 0;
  }

  /** The body of a new frame of this session, or null. */
  @Nullable WireReader open(Frame frame, byte[] bytes) {
    if (frame.target() != peerLabel || isReplay(frame)) {
      return null;
    }
    int counter = received + (short) (frame.counter() - received);
    WireReader body = frame.open(peerCipher, id, counter, bytes);
    if (body != null) {
      received = counter;
    }
    return body;
  }

  /** A counter must never wrap, or a nonce would repeat. */
  boolean isWornOut() {
    return sent < 0;
  }
}
