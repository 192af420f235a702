package org.ringlet.node.core.frame;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.wire.WireReader;

/**
 * The secure channel between two neighbours. Its keys depend on a fresh challenge from each, so a
 * frame that opens in it was made after both were drawn: no clock or stored counter is needed.
 */
public final class Session {
  private static final int COUNTER_SPAN = 256;

  /** A receiver looks so many spans of the counter's one byte ahead. */
  private static final int SPANS_AHEAD = 4;

  private record Opener(NetworkKey key, Ccm cipher) {}

  public final Party self;
  public final Party peer;
  private Ccm sealing;
  private NetworkKey sealingKey;

  /** One for each key that the peer may send with, that of its last frame first. */
  private List<Opener> openers;

  private final int source;
  private final int peerSource;

  /** The counters of the last frame sent, the last that was acknowledged, and the last received. */
  private int sent;

  private int acknowledged;
  private int received;

  public Session(Party self, Party peer) {
    this.self = self;
    this.peer = peer;
    this.sealing = self.cipherToward(peer);
    this.sealingKey = self.key();
    this.openers = List.of(new Opener(peer.key(), peer.cipherToward(self)));
    this.source = SessionFrame.shortAddress(self.address());
    this.peerSource = SessionFrame.shortAddress(peer.address());
  }

  /**
   * Follows a change of the network's keys. The challenges and counters stay, so neither end needs
   * a message from the other, and no route changes.
   */
  public void use(LinkKeys keys) {
    if (!keys.sending().equals(sealingKey)) {
      sealingKey = keys.sending();
      sealing = self.under(sealingKey).cipherToward(peer);
    }
    List<Opener> next = new ArrayList<>(openers);
    next.removeIf(opener -> !keys.accepted().contains(opener.key));
    for (NetworkKey key : keys.accepted()) {
      if (next.stream().noneMatch(opener -> opener.key.equals(key))) {
        next.add(new Opener(key, peer.under(key).cipherToward(self)));
      }
    }
    openers = next;
  }

  /** The network key of the last frame that opened. */
  public NetworkKey peerKey() {
    return openers.get(0).key;
  }

  private @Nullable WireReader open(SessionFrame frame, int counter, byte[] bytes) {
    for (int i = 0; i < openers.size(); i++) {
      WireReader body = frame.open(openers.get(i).cipher, counter, bytes);
      if (body != null) {
        if (i > 0) {
          Collections.swap(openers, 0, i);
        }
        return body;
      }
    }
    return null;
  }

  /** The same at both ends. */
  public long id() {
    return self.bootId() * (2L * self.number() + 1) + peer.bootId() * (2L * peer.number() + 1);
  }

  public int sent() {
    return sent;
  }

  public int acknowledged() {
    return acknowledged;
  }

  public int received() {
    return received;
  }

  /** Seals a data or closing frame under the next counter. */
  public byte[] seal(SessionFrame.Type type, int flags, byte[] body) {
    return new SessionFrame(type, flags, source, self.label(), ++sent).seal(sealing, body);
  }

  /** The counter is part of the nonce, so each must be acknowledged only once. */
  public byte[] sealAck(int counter, int flags, byte[] body) {
    return new SessionFrame(SessionFrame.Type.ACK, flags, source, 0, counter).seal(sealing, body);
  }

  /** Whether the header says that the peer sent the frame, to this node or to another. */
  public boolean isFromPeer(SessionFrame frame) {
    return frame.source() == peerSource;
  }

  /** The body of a new frame of this session, or null. */
  public @Nullable WireReader open(SessionFrame frame, byte[] bytes) {
    if (frame.type() == SessionFrame.Type.ACK) {
      int counter = atOrBelow(sent, frame);
      WireReader body = counter > acknowledged ? open(frame, counter, bytes) : null;
      acknowledged = body == null ? acknowledged : counter;
      return body;
    }
    for (int span = 1; span <= SPANS_AHEAD && frame.label() == peer.label(); span++) {
      int counter = atOrBelow(received, frame) + span * COUNTER_SPAN;
      WireReader body = open(frame, counter, bytes);
      if (body != null) {
        received = counter;
        return body;
      }
    }
    return null;
  }

  /** Whether it is a recent data frame of this session that came again or too late. */
  public boolean isReplay(SessionFrame frame, byte[] bytes) {
    return open(frame, atOrBelow(received, frame), bytes) != null;
  }

  private static int atOrBelow(int counter, SessionFrame frame) {
    return counter - Math.floorMod(counter - frame.counter(), COUNTER_SPAN);
  }

  /** The peer could no longer follow the counter, or it would soon wrap and repeat a nonce. */
  public boolean isWornOut() {
    return sent - acknowledged >= (SPANS_AHEAD - 1) * COUNTER_SPAN
        || sent >= Integer.MAX_VALUE - 2 * SPANS_AHEAD * COUNTER_SPAN;
  }
}
