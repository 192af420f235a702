package org.ringlet.node.core.trust;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The sealed datagrams between this node and one other. Only a sealed acknowledgement makes one
 * {@link Outcome#DELIVERED}; what relays say can end it as a drop, and no more.
 */
final class SealedChannel implements Pair.Listener {
  private static final int MAX_OPEN = 64;
  private static final int RESET_ECHO_BYTES = 4;

  /** A stream's message waits for the stream's rate before it leaves. */
  private static final int STREAM_LIFETIMES = 16;

  /** A search for the peer gets this part of a lifetime more, to say why it has failed. */
  private static final int GRACE_DIVISOR = 8;

  /** A datagram until its deadline, or until it is acknowledged. */
  private static final class PendingSend {
    final Delivery.Request request;
    final boolean confirmed;
    final long deadlineUs;
    @Nullable PairSession session;
    byte[] sealed = new byte[0];
    int counter;
    long firstSentUs;
    long repeatUs = Timers.NEVER;
    boolean reported;

    PendingSend(Delivery.Request request, boolean confirmed, long deadlineUs) {
      this.request = request;
      this.confirmed = confirmed;
      this.deadlineUs = deadlineUs;
    }
  }

  final Pair pair;
  private final Trust trust;
  private final Context context;
  private final Timers.Timer timer;
  private final List<PendingSend> sends = new ArrayList<>();

  /** Until when the peer is taken to have no identity, without being asked again. */
  private long unprotectedUntilUs = Long.MIN_VALUE;

  SealedChannel(Trust trust, int address) {
    this.trust = trust;
    this.context = trust.context;
    this.pair = new Pair(trust, address, this);
    this.timer = context.timers.create(this::onTimer);
  }

  /**
   * One that is not {@code confirmed} is a service's, and goes plain to a node with no identity.
   */
  void send(Delivery.Request request, boolean confirmed) {
    PendingSend pending =
        new PendingSend(request, confirmed, context.nowUs() + request.lifetimeUs());
    if (sends.size() >= MAX_OPEN) {
      // One that has left is kept only in case the peer has restarted.
      sends.stream().filter(each -> each.reported).findFirst().ifPresent(sends::remove);
    }
    if (sends.size() >= MAX_OPEN) {
      drop(pending, Outcome.QUEUE_FULL);
      return;
    }
    sends.add(pending);
    timer.within(overdueUs(pending) - context.nowUs());
    PairSession session = pair.current();
    if (session != null) {
      seal(pending, session);
    } else if (context.nowUs() < unprotectedUntilUs
        && trust.peers().mayBeUnprotected(pair.address)) {
      sendPlain(pending);
    } else {
      pair.greet(pending.deadlineUs);
    }
  }

  private void seal(PendingSend pending, PairSession session) {
    Step step = pending.confirmed ? Step.CONFIRMED : Step.DATA;
    pending.session = session;
    pending.sealed =
        session.seal(step, pending.deadlineUs, pending.request.port(), pending.request.payload());
    pending.counter = session.sent();
    pending.firstSentUs = context.nowUs();
    carry(pending);
  }

  private void carry(PendingSend pending) {
    pending.repeatUs = Timers.NEVER;
    trust.carry(
        pair.address,
        pending.sealed,
        outcome -> {
          if (!pending.confirmed) {
            report(pending, outcome.isDrop() ? outcome : Outcome.FORWARDED);
          } else if (outcome == Outcome.UNREACHABLE && sends.remove(pending)) {
            report(pending, outcome);
          } else {
            pending.repeatUs =
                context.nowUs() + context.jitter(trust.paceTo(pair.address).answerUs());
            timer.within(pending.repeatUs - context.nowUs());
          }
        });
  }

  private void sendPlain(PendingSend pending) {
    if (pending.confirmed) {
      drop(pending, Outcome.UNPROTECTED);
    } else {
      sends.remove(pending);
      trust.carrier.send(pair.address, pending.request);
    }
  }

  private void drop(PendingSend pending, Outcome cause) {
    sends.remove(pending);
    if (!pending.reported) {
      context.dropped(null, cause);
      report(pending, cause);
    }
  }

  private void report(PendingSend pending, Outcome outcome) {
    if (!pending.reported) {
      pending.reported = true;
      context.guard(() -> pending.request.outcome().accept(outcome));
    }
  }

  private static long overdueUs(PendingSend pending) {
    return pending.deadlineUs + pending.request.lifetimeUs() / GRACE_DIVISOR;
  }

  private void onTimer() {
    long nowUs = context.nowUs();
    for (PendingSend pending : List.copyOf(sends)) {
      if (nowUs >= overdueUs(pending)) {
        drop(pending, pending.session == null ? Outcome.EXPIRED : Outcome.UNCONFIRMED);
        continue;
      }
      timer.within(overdueUs(pending) - nowUs);
      if (pending.repeatUs > nowUs) {
        timer.within(Math.min(pending.repeatUs, overdueUs(pending)) - nowUs);
      } else if (nowUs < pending.deadlineUs && sends.contains(pending)) {
        carry(pending);
      }
    }
  }

  /**
   * A datagram is sealed anew only if it left after the peer's restart. A relay could pass it on
   * and claim a restart too, so any other might be delivered twice.
   */
  @Override
  public void onSession(PairSession session, long peerStartedUs) {
    for (PendingSend pending : List.copyOf(sends)) {
      PairSession former = pending.session;
      boolean restarted = former != null && former.peerBoot != session.peerBoot;
      if (former == null || (restarted && peerStartedUs <= pending.firstSentUs)) {
        if (context.nowUs() < pending.deadlineUs && sends.contains(pending)) {
          seal(pending, session);
        }
      } else if (restarted && peerStartedUs != Timers.NEVER) {
        drop(pending, Outcome.MAYBE_DUPLICATE);
      }
    }
  }

  @Override
  public void onNoIdentity() {
    unprotectedUntilUs = context.nowUs() + trust.paceTo(pair.address).lifetimeUs();
    waiting().forEach(this::sendPlain);
  }

  @Override
  public void onUnreachable() {
    waiting().forEach(pending -> drop(pending, Outcome.UNREACHABLE));
  }

  private List<PendingSend> waiting() {
    return sends.stream().filter(pending -> pending.session == null).toList();
  }

  void dropAll() {
    List.copyOf(sends).forEach(pending -> drop(pending, Outcome.NODE_DOWN));
  }

  boolean isIdle() {
    return sends.stream().allMatch(pending -> pending.reported);
  }

  void onSealed(byte[] message) {
    if (!pair.open(message, this::onOpened)) {
      refuseUnopened();
      trust.carry(pair.address, Step.RESET.begin().bytes(echoOf(message)).toBytes(), outcome -> {});
    }
  }

  private void refuseUnopened() {
    trust.refuse(pair.hasSessions() ? Counter.REFUSED_FORGED : Counter.REFUSED_STALE);
  }

  private static byte[] echoOf(byte[] sealed) {
    return Arrays.copyOfRange(sealed, Math.max(0, sealed.length - RESET_ECHO_BYTES), sealed.length);
  }

  void onReset(WireReader in) {
    byte[] echo = in.bytes(RESET_ECHO_BYTES);
    sends.stream()
        .filter(pending -> Arrays.equals(echo, echoOf(pending.sealed)))
        .filter(pending -> pending.session != null && pending.session.equals(pair.current()))
        .findFirst()
        .ifPresent(pending -> pair.greet(pending.deadlineUs));
  }

  private void onOpened(PairSession session, PairSession.Opened message) {
    boolean again = session.received.has(message.counter());
    if (message.step() == Step.CONFIRMED && again) {
      context.count(Counter.DUPLICATES_SUPPRESSED); // Its sender repeats it until it is answered.
    } else if (!isNew(session, message)) {
      return;
    } else if (message.step() == Step.ACK) {
      onAcknowledged(session, new WireReader(message.payload()));
    } else if (message.step() != Step.STREAM) {
      trust.deliver(
          new Datagram(
              new Address(pair.address),
              message.port(),
              message.payload(),
              Optional.empty(),
              true));
    }
    if (message.step() == Step.CONFIRMED && !message.late()) {
      WireWriter ack =
          new WireWriter().varint(message.counter()).u8(trust.hasListener(message.port()) ? 1 : 0);
      long deadlineUs = context.nowUs() + trust.paceTo(pair.address).lifetimeUs();
      trust.carry(
          pair.address,
          session.seal(Step.ACK, deadlineUs, Ports.SEALED, ack.toBytes()),
          outcome -> {});
    }
  }

  private boolean isNew(PairSession session, PairSession.Opened message) {
    if (message.late() || session.received.has(message.counter())) {
      trust.refuse(
          session.received.has(message.counter())
              ? Counter.REFUSED_REPEATED
              : Counter.REFUSED_LATE);
      return false;
    }
    session.received.add(message.counter());
    return true;
  }

  private void onAcknowledged(PairSession session, WireReader in) {
    int counter = in.varint();
    Outcome outcome = in.u8() != 0 ? Outcome.DELIVERED : Outcome.NO_LISTENER;
    for (PendingSend pending : List.copyOf(sends)) {
      if (session.equals(pending.session) && pending.counter == counter) {
        sends.remove(pending);
        report(pending, outcome);
      }
    }
  }

  /** Null if there is no session yet; one is then asked for. */
  byte @Nullable [] sealForStream(int port, byte[] payload) {
    long lifetimeUs = trust.paceTo(pair.address).lifetimeUs();
    PairSession session = pair.current();
    if (session == null) {
      pair.greet(context.nowUs() + lifetimeUs);
      return null;
    }
    return session.seal(
        Step.STREAM, context.nowUs() + STREAM_LIFETIMES * lifetimeUs, port, payload);
  }

  void openFromStream(int port, byte[] message, Consumer<byte[]> payload) {
    boolean authentic =
        pair.open(
            message,
            (session, opened) -> {
              if (opened.step() != Step.STREAM || opened.port() != port) {
                trust.refuse(Counter.REFUSED_FORGED);
              } else if (isNew(session, opened)) {
                payload.accept(opened.payload());
              }
            });
    if (!authentic) {
      refuseUnopened();
    }
  }
}
