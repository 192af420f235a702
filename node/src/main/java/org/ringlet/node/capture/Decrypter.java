package org.ringlet.node.capture;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.Hello;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.Party;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/**
 * Opens frames as a bystander with the network key can: those of each session that it saw begin.
 */
public final class Decrypter {
  /**
   * How many directions are tried for one short address: all of a hub's, and some that have ended.
   */
  private static final int HALVES_PER_SENDER = 2 * Link.MAX_NEIGHBOURS;

  private static final int COUNTER_SPAN = 256;

  /** A request for a session, by the low half of its sender's boot id and its number. */
  private record Request(int boot, int number) {}

  /** One direction of a session. */
  private static final class Half {
    final Party sender;
    final Ccm cipher;
    int counter;
    @Nullable Half opposite;

    Half(Party sender, Party receiver) {
      this.sender = sender;
      this.cipher = sender.cipherToward(receiver);
    }
  }

  private final List<NetworkKey> keys;
  private final RecentMap<Request, Party> requests;
  private final RecentMap<Integer, List<Half>> halvesBySender;

  /** Beyond {@code capacity} senders, it forgets the one whose last handshake is oldest. */
  public Decrypter(List<NetworkKey> keys, int capacity) {
    this.keys = keys;
    this.requests = new RecentMap<>(capacity);
    this.halvesBySender = new RecentMap<>(capacity);
  }

  /** The body, or null. Frames must come in the order in which they were on the air. */
  public byte @Nullable [] open(byte[] bytes) {
    try {
      if (Frame.versionOf(bytes) != Frame.VERSION) {
        return null;
      }
      return Frame.isInSession(bytes)
          ? openInSession(SessionFrame.parse(bytes), bytes)
          : openAlone(OpenFrame.parse(bytes), bytes);
    } catch (MalformedException notAFrame) {
      return null;
    }
  }

  private byte @Nullable [] openInSession(SessionFrame frame, byte[] bytes) {
    boolean isAck = frame.type() == SessionFrame.Type.ACK;
    for (Half half :
        Objects.requireNonNullElse(halvesBySender.get(frame.source()), List.<Half>of())) {
      // An acknowledgement has the counter of the other direction.
      Half counted = isAck ? Objects.requireNonNull(half.opposite) : half;
      int nearest = counted.counter + (byte) (frame.counter() - counted.counter);
      boolean plausible = isAck || frame.label() == half.sender.label();
      for (int counter = nearest;
          plausible && counter <= nearest + COUNTER_SPAN;
          counter += COUNTER_SPAN) {
        WireReader body = frame.open(half.cipher, counter, bytes);
        if (body != null) {
          counted.counter = counter;
          return body.rest();
        }
      }
    }
    return null;
  }

  private byte @Nullable [] openAlone(OpenFrame frame, byte[] bytes) {
    NetworkKey key = keys.stream().filter(k -> k.id() == frame.keyId()).findAny().orElse(null);
    if (key == null) {
      return null;
    }
    WireReader opened =
        frame.open(key.senderCipher(Frame.VERSION, frame.source(), frame.bootId()), bytes);
    if (opened == null) {
      return null;
    }
    byte[] body = opened.rest();
    if (frame.isHello()) {
      Hello hello = Hello.read(new WireReader(body));
      onHello(new Party(key, frame.source(), frame.bootId(), hello.number(), hello.label()), hello);
    }
    return body;
  }

  private void onHello(Party sender, Hello hello) {
    if (hello.echo() == 0) {
      requests.put(new Request((int) sender.bootId(), hello.number()), sender);
      return;
    }
    Party asker = requests.get(new Request(hello.peerBoot(), hello.echo()));
    if (asker != null && hello.step() == Hello.Step.ACCEPT) {
      Half there = new Half(asker, sender);
      Half back = new Half(sender, asker);
      there.opposite = back;
      back.opposite = there;
      expect(there);
      expect(back);
    }
  }

  private void expect(Half half) {
    int source = SessionFrame.shortAddress(half.sender.address());
    List<Half> known = Objects.requireNonNullElseGet(halvesBySender.get(source), ArrayList::new);
    known.add(0, half);
    known.subList(Math.min(known.size(), HALVES_PER_SENDER), known.size()).clear();
    halvesBySender.put(source, known);
  }
}
