package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.crypto.Ccm;

/** A handshake under way with one boot of one address. */
final class Greeting {
  static final int FRAME_BYTES = Frame.Type.HELLO.overheadBytes() + 21;

  final Contact contact;
  final long bootId;
  final Ccm cipher;
  final Channel channel;
  final Reception reception;
  final long challenge;
  final int label;

  /** What the session will be, once the peer's challenge is known. */
  @Nullable Session session;

  private final Link link;
  private final Timers.Timer timer;
  private int triesLeft;
  private boolean open = true;

  Greeting(Link link, Contact contact, Channel channel, Reception reception, int label) {
    this.link = link;
    this.contact = contact;
    this.bootId = contact.bootId;
    this.cipher = contact.cipher;
    this.channel = channel;
    this.reception = reception;
    this.label = label;
    this.challenge = link.context.challenge();
    this.timer = link.context.timers.create(this::onTimer);
  }

  /** Makes the first move, after a delay, as everyone in range has heard the same beacon. */
  void initiate(int tries) {
    triesLeft = tries;
    timer.after(
        link.context.random.nextLong(
            (channel.pace.isSlow() ? 1 + 8L * link.greeter.busyness() : 1)
                * channel.pace.beaconMinUs()));
  }

  /** Takes the peer's challenge. */
  Session accept(Hello hello) {
    if (session == null || session.peerChallenge != hello.challenge()) {
      session = new Session(challenge, label, hello, bootId, cipher);
    }
    return session;
  }

  /** Answers a first move. The peer repeats that until it has an answer, so this is sent once. */
  void answer() {
    triesLeft = 0;
    timer.after(channel.pace.holdUs() / 2);
    channel.sendHello(this);
  }

  private void onTimer() {
    if (triesLeft-- > 0) {
      channel.sendHello(this);
    } else {
      link.greeter.onUnanswered(this);
    }
  }

  byte[] seal() {
    long echo = session == null ? 0 : session.peerChallenge;
    byte[] body = new Hello((int) bootId, challenge, echo, label).toBytes();
    return link.keyring.sealOpenly(Frame.Type.HELLO, contact.address, body);
  }

  /** Returns how long the channel should be left to the peer's next frame. */
  long onSent() {
    if (open && session == null) {
      timer.after(link.context.jitter(channel.pace.beaconMinUs() + 2 * channel.ackWaitUs));
    }
    return channel.pace.slotUs() + channel.ackWaitUs;
  }

  boolean isOpen() {
    return open;
  }

  void close() {
    open = false;
    timer.cancel();
    channel.cancelHello(this);
  }
}
