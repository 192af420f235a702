package org.ringlet.node.core.trust;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One node's sessions with another, and the handshake that makes them: a hello and a welcome, each
 * with a challenge, and with the sender's certificate if the other may lack it.
 */
final class Pair {
  /** Both ends may ask at once, and messages may still be under way in an earlier session. */
  private static final int MAX_SESSIONS = 3;

  private static final int WANTS_CERTIFICATE = 1;
  private static final int ECHO_BYTES = 4;

  /** What a handshake has come to. */
  interface Listener {
    /** {@code peerStartedUs} is the latest time at which the peer can have started. */
    void onSession(PairSession session, long peerStartedUs);

    void onNoIdentity();

    void onUnreachable();
  }

  final int address;
  private final Trust trust;
  private final Context context;
  private final Listener listener;
  private final Timers.Timer retry;

  /** Those in which the peer has proved itself, the newest first. */
  private final ArrayDeque<PairSession> sessions = new ArrayDeque<>();

  /** Answers to hellos, which anyone may have forged or replayed. They displace no session. */
  private final ArrayDeque<PairSession> offers = new ArrayDeque<>();

  private byte @Nullable [] challenge;
  private long askedUs;
  private int hellos;
  private long askUntilUs;

  Pair(Trust trust, int address, Listener listener) {
    this.trust = trust;
    this.context = trust.context;
    this.address = address;
    this.listener = listener;
    this.retry = context.timers.create(this::sendHello);
  }

  /** The one to send in; null while there is none, or a new one is being made. */
  @Nullable PairSession current() {
    PairSession newest = sessions.peekFirst();
    return newest == null
            || challenge != null
            || newest.isWornOut(context.nowUs(), trust.paceTo(address).lifetimeUs())
        ? null
        : newest;
  }

  boolean hasSessions() {
    return !sessions.isEmpty();
  }

  /** Asks for a new session, and keeps asking until that time. */
  void greet(long untilUs) {
    askUntilUs = Math.max(askUntilUs, untilUs);
    if (challenge == null) {
      hellos = 0;
      sendHello();
    }
  }

  private void sendHello() {
    if (context.nowUs() >= askUntilUs) {
      stopAsking();
      return;
    }
    byte[] fresh = PairSession.newChallenge(context);
    challenge = fresh;
    askedUs = context.nowUs();
    Peers peers = trust.peers();
    WireWriter hello = Step.HELLO.begin().bytes(fresh);
    hello.u8(peers.certificateOf(address) == null ? WANTS_CERTIFICATE : 0);
    // Silence may mean that the peer has been reflashed, and no longer knows this node.
    if (!peers.isWellKnown(context.address) && (hellos > 0 || !peers.hasMet(address))) {
      trust.ownCertificate().write(hello);
    }
    hellos++;
    trust.carry(address, hello.toBytes(), outcome -> onHelloLeft(fresh, outcome));
  }

  private void onHelloLeft(byte[] sent, Outcome outcome) {
    if (!Arrays.equals(sent, challenge)) {
      return;
    }
    if (outcome == Outcome.UNREACHABLE || outcome == Outcome.NODE_DOWN) {
      stopAsking();
      listener.onUnreachable();
    } else {
      retry.after(context.jitter(trust.paceTo(address).answerUs()));
    }
  }

  private void stopAsking() {
    challenge = null;
    askUntilUs = 0;
    retry.cancel();
  }

  /** What a node without an identity says to a hello. */
  static byte[] refusalOf(WireReader hello) {
    return Step.NO_IDENTITY
        .begin()
        .bytes(echoOf(hello.bytes(PairSession.CHALLENGE_BYTES)))
        .toBytes();
  }

  private static byte[] echoOf(byte[] challenge) {
    return Arrays.copyOfRange(challenge, challenge.length - ECHO_BYTES, challenge.length);
  }

  /** Returns whether it was answered. */
  boolean onHello(WireReader in) {
    byte[] itsChallenge = in.bytes(PairSession.CHALLENGE_BYTES);
    boolean wantsCertificate = (in.u8() & WANTS_CERTIFICATE) != 0;
    Certificate shown = in.remaining() > 0 ? Certificate.read(in) : null;
    Certificate peer = trust.peers().certificateOf(address, shown);
    if (peer == null) {
      trust.refuse(shown == null ? Counter.REFUSED_STALE : Counter.REFUSED_FORGED);
      return false;
    }
    byte[] own = PairSession.newChallenge(context);
    PairSession offer = new PairSession(trust.keys(), peer, own, itsChallenge, context.nowUs());
    keep(offers, offer);
    WireWriter welcome = Step.WELCOME.begin().bytes(echoOf(itsChallenge)).bytes(own);
    welcome.i64(context.uptimeUs());
    if (wantsCertificate) {
      trust.ownCertificate().write(welcome);
    }
    trust.carry(address, offer.sealWelcome(welcome.toBytes()), outcome -> {});
    return true;
  }

  void onWelcome(WireReader in, byte[] whole) {
    byte[] asked = answered(in);
    if (asked == null) {
      return;
    }
    byte[] itsChallenge = in.bytes(PairSession.CHALLENGE_BYTES);
    long uptimeUs = in.i64();
    Certificate shown = in.remaining() > Ccm.TAG_BYTES ? Certificate.read(in) : null;
    Certificate peer = trust.peers().certificateOf(address, shown);
    PairSession session =
        peer == null ? null : new PairSession(trust.keys(), peer, asked, itsChallenge, askedUs);
    if (session == null || !session.openWelcome(whole, context.nowUs())) {
      trust.refuse(Counter.REFUSED_FORGED);
    } else if (context.nowUs() - askedUs > trust.paceTo(address).lifetimeUs() / 2) {
      retry.within(0); // Its deadlines would all come that much too early.
    } else {
      establish(session, context.nowUs() - uptimeUs);
    }
  }

  void onNoIdentity(WireReader in) {
    if (answered(in) == null) {
      return;
    }
    if (trust.peers().mayBeUnprotected(address)) {
      stopAsking();
      listener.onNoIdentity();
    } else {
      trust.refuse(Counter.REFUSED_UNPROTECTED);
    }
  }

  /** The challenge that is out, if this answers it. */
  private byte @Nullable [] answered(WireReader answer) {
    byte[] echo = answer.bytes(ECHO_BYTES);
    if (challenge != null && Arrays.equals(echo, echoOf(challenge))) {
      return challenge;
    }
    trust.refuse(Counter.REFUSED_STALE);
    return null;
  }

  private void establish(PairSession session, long peerStartedUs) {
    stopAsking();
    keep(sessions, session);
    trust.peers().onProven(session.peer);
    listener.onSession(session, peerStartedUs);
  }

  private static void keep(ArrayDeque<PairSession> list, PairSession session) {
    list.addFirst(session);
    if (list.size() > MAX_SESSIONS) {
      list.removeLast();
    }
  }

  /** Offers a message to each session. The first that is good in an offer completes that. */
  boolean open(byte[] message, BiConsumer<PairSession, PairSession.Opened> opened) {
    for (PairSession session : Stream.concat(sessions.stream(), offers.stream()).toList()) {
      PairSession.Opened content = session.open(message, context.nowUs());
      if (content != null) {
        if (!content.late() && offers.remove(session)) {
          establish(session, Timers.NEVER);
        }
        opened.accept(session, content);
        return true;
      }
    }
    return false;
  }
}
