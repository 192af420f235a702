package org.ringlet.node.capture;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.link.Frame;
import org.ringlet.node.core.link.Hello;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/**
 * Opens frames as a bystander with the network key can: those of each session that it saw begin.
 */
public final class Decrypter {
  /** A handshake may be begun again while the session before it still carries frames. */
  private static final int SESSIONS_PER_LABEL = 4;

  private record Offer(int source, int label, Ccm cipher) {}

  /** One direction of a session. */
  private static final class Half {
    final long sessionId;
    final Ccm cipher;
    int counter;

    Half(long sessionId, Ccm cipher) {
      this.sessionId = sessionId;
      this.cipher = cipher;
    }
  }

  private final List<NetworkKey> keys;
  private final int capacity;
  private final Map<Long, Offer> offersByChallenge = new LinkedHashMap<>(16, 0.75f, true);
  private final Map<Long, List<Half>> halves = new LinkedHashMap<>(16, 0.75f, true);

  /** Beyond {@code capacity} directions of links, it forgets the one that was quiet for longest. */
  public Decrypter(List<NetworkKey> keys, int capacity) {
    this.keys = keys;
    this.capacity = capacity;
  }

  /** The body, or null. Frames must come in the order in which they were on the air. */
  public byte @Nullable [] open(byte[] bytes) {
    try {
      if (Frame.versionOf(bytes) != Frame.VERSION) {
        return null;
      }
      Frame frame = Frame.parse(bytes);
      return frame.type().isInSession() ? openInSession(frame, bytes) : openAlone(frame, bytes);
    } catch (MalformedException notAFrame) {
      return null;
    }
  }

  private byte @Nullable [] openInSession(Frame frame, byte[] bytes) {
    for (Half half : halves.getOrDefault(key(frame.source(), frame.target()), List.of())) {
      int counter = half.counter + (short) (frame.counter() - half.counter);
      WireReader body = frame.open(half.cipher, half.sessionId, counter, bytes);
      if (body != null) {
        half.counter = counter;
        return body.rest();
      }
    }
    return null;
  }

  private byte @Nullable [] openAlone(Frame frame, byte[] bytes) {
    NetworkKey key = keys.stream().filter(k -> k.id() == frame.keyId()).findAny().orElse(null);
    if (key == null) {
      return null;
    }
    Ccm cipher = key.senderCipher(frame.source(), frame.bootId());
    WireReader opened = frame.open(cipher, 0, frame.counter(), bytes);
    if (opened == null) {
      return null;
    }
    byte[] body = opened.rest();
    if (frame.type() == Frame.Type.HELLO) {
      onHello(frame.source(), cipher, Hello.read(new WireReader(body)));
    }
    return body;
  }

  private void onHello(int source, Ccm cipher, Hello hello) {
    Offer offer = new Offer(source, hello.label(), cipher);
    Offer answered = offersByChallenge.get(hello.echo());
    offersByChallenge.put(hello.challenge(), offer);
    trim(offersByChallenge);
    if (hello.echo() != 0) {
      expect(offer, hello.challenge() ^ hello.echo());
      if (answered != null) {
        expect(answered, hello.challenge() ^ hello.echo());
      }
    }
  }

  private void expect(Offer offer, long sessionId) {
    List<Half> known =
        halves.computeIfAbsent(key(offer.source, offer.label), unused -> new ArrayList<>());
    if (known.stream().noneMatch(half -> half.sessionId == sessionId)) {
      known.add(0, new Half(sessionId, offer.cipher));
      known.subList(Math.min(known.size(), SESSIONS_PER_LABEL), known.size()).clear();
    }
    trim(halves);
  }

  private void trim(Map<Long, ?> table) {
    if (table.size() > capacity) {
      table.remove(table.keySet().iterator().next());
    }
  }

  private static long key(int source, int label) {
    return ((long) source << 8) | label;
  }
}
