package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.frame.Hello;
import org.ringlet.node.core.frame.Party;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.mac.Channel;

/** A handshake under way with one contact. Either end may have begun it, or both. */
final class Handshake {
  /** An answer that has waited for airtime longer than so many beacon minimums comes too late. */
  private static final int ANSWER_BEACON_MINS = 4;

  /** A lost hello may be the fault of the crowd that answers one beacon, so it weighs less. */
  private static final double LOST_HELLO_WEIGHT = 0.5;

  /** A leaf has few contacts to choose from, and little time to hear of more. */
  private static final int LEAF_TRIES_FACTOR = 2;

  final Contact contact;
  final Party self;

  /** What the session will be, once the peer's challenge is known. */
  @Nullable Session session;

  /** The hello that waits for the channel. */
  Hello.@Nullable Step due;

  /** Why this end has asked; {@link Motive#NEEDED} if it has only answered. */
  Motive motive = Motive.NEEDED;

  private final Link link;
  private final Context context;
  private final Pace pace;
  private final Timers.Timer timer;

  /** What this end asks, if it does. */
  private Hello.@Nullable Step question;

  private int tries;
  private int echo;
  private long askedUs;

  Handshake(Link link, Contact contact, Party self) {
    this.link = link;
    this.context = link.context;
    this.contact = contact;
    this.pace = contact.radio.pace;
    this.self = self;
    this.timer = context.timers.create(this::onTimer);
  }

  boolean isAsking() {
    return question != null;
  }

  boolean isNeeded() {
    return question == Hello.Step.REQUEST;
  }

  void ask(Motive why, long delayUs) {
    motive = why;
    question = why == Motive.OPTIONAL ? Hello.Step.OFFER : Hello.Step.REQUEST;
    timer.after(delayUs);
  }

  /** The peer repeats its request until it has an answer, so each is answered once. */
  void answer(Hello request, Hello.Step step) {
    if (echo == request.number()) {
      contact.estimate.onUnanswered(LOST_HELLO_WEIGHT);
    }
    echo = request.number();
    askedUs = context.nowUs();
    session = step == Hello.Step.ACCEPT ? sessionWith(contact, request) : null;
    question = null;
    timer.after(pace.lifetimeUs() / 2);
    send(step);
  }

  Session sessionWith(Contact peer, Hello hello) {
    Session made =
        new Session(
            self, new Party(peer.key, peer.address, peer.bootId, hello.number(), hello.label()));
    made.use(link.keyring.keys());
    return made;
  }

  private void send(Hello.Step step) {
    due = step;
    contact.radio.channel.wake();
  }

  private void onTimer() {
    if (question != null && tries > 0) {
      contact.estimate.onUnanswered(LOST_HELLO_WEIGHT);
    }
    if (question != null
        && tries < (context.leaf ? LEAF_TRIES_FACTOR : 1) * pace.tuning().helloTries()) {
      send(question);
    } else {
      link.handshakes.fail(this);
    }
  }

  /** Sends the hello that is due if airtime allows, and says whether it did. */
  boolean transmit() {
    Hello.Step step = due;
    Channel channel = contact.radio.channel;
    boolean answers = step == Hello.Step.ACCEPT || step == Hello.Step.REFUSE;
    if (answers && pace.isSlow() && context.nowUs() - askedUs > lateUs()) {
      due = null;
    }
    if (step == null
        || due == null
        || !(answers || channel.allowsControl(Hello.FRAME_BYTES, Priority.LINK))
        || !channel.affords(Hello.FRAME_BYTES, Priority.LINK)) {
      return false;
    }
    due = null;
    // A contact that was lost may have restarted unheard.
    int peerBoot = contact.lost && !answers ? Hello.ANY_BOOT : (int) contact.bootId;
    Hello hello =
        new Hello(step, peerBoot, self.number(), answers ? echo : 0, self.label(), context.leaf);
    return channel.transmit(
        link.keyring.sealOpenly(contact.address, hello.toBytes()),
        contact.reception.station(),
        Purpose.HANDSHAKE,
        true,
        null,
        sent -> {
          if (sent) {
            onSent(channel);
          } else if (due == null) {
            due = step;
          }
        });
  }

  private long lateUs() {
    return ANSWER_BEACON_MINS * pace.beaconMinUs();
  }

  private void onSent(Channel channel) {
    long answerUs = channel.answerWaitUs(Hello.FRAME_BYTES);
    channel.stayQuiet(pace.slotUs() + answerUs);
    channel.rest(false);
    if (question != null && equals(contact.handshake)) {
      // A leaf asks alone, and its battery pays for the wait.
      long pauseUs = context.leaf ? answerUs : Pace.backOff(pace.beaconMinUs(), tries, lateUs());
      tries++;
      timer.after(2 * answerUs + context.jitter(pauseUs));
    }
  }

  void close() {
    timer.cancel();
    contact.handshake = null;
  }
}
