package org.ringlet.node.core.stream;

import java.util.ArrayDeque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Neighbour;

/** One end of a stream. It outlasts the circuits that carry it; the source's end makes new ones. */
final class StreamEnd implements ReservedStream, Circuits.Endpoint {
  private static final int MAX_QUEUED = 64;

  /** A frame's headers and tag, and its acknowledgement. */
  private static final int OVERHEAD_BYTES = 40;

  final Circuits.Reservation reservation;

  private final Context context;
  private final Streams streams;
  private final Handler handler;
  private final ArrayDeque<Queued> queue = new ArrayDeque<>();
  private final Timers.Timer pacer;
  private final Timers.Timer retry;
  private final Timers.Timer deadline;
  private Circuits.@Nullable Circuit circuit;
  private int peer;
  private boolean flowing;
  private boolean opened;
  private boolean ended;
  private long nextSendUs;
  private End lastTrouble = Circuits.LOST;

  private static final class Queued {
    final byte[] payload;
    final Consumer<Outcome> outcome;

    Queued(byte[] payload, Consumer<Outcome> outcome) {
      this.payload = payload;
      this.outcome = outcome;
    }
  }

  StreamEnd(
      Context context,
      Streams streams,
      Circuits.Reservation reservation,
      int peer,
      Handler handler) {
    this.context = context;
    this.streams = streams;
    this.reservation = reservation;
    this.peer = peer;
    this.handler = handler;
    this.pacer = context.timers.create(this::sendNext);
    this.retry = context.timers.create(this::reserve);
    this.deadline = context.timers.create(() -> end(lastTrouble));
    deadline.after(context.meshPace().lifetimeUs());
  }

  private boolean isSource() {
    return reservation.origin() == context.address;
  }

  void reserve() {
    Neighbour parent = streams.parent();
    if (parent == null) {
      onReleased(Circuits.LOST);
    } else if (reservation.rateBps() > streams.flowBps()) {
      onReleased(new End(Reason.REFUSED, streams.flowBps()));
    } else {
      circuit = streams.circuits.start(reservation, parent, this);
    }
  }

  /** At the root: a circuit for this stream has arrived, which replaces any earlier one. */
  void bind(Circuits.Circuit arrived) {
    free(Circuits.LOST);
    circuit = arrived;
    streams.circuits.accept(arrived, this);
    onAccepted(peer);
  }

  @Override
  public void onAccepted(int otherEnd) {
    if (opened && otherEnd != peer) {
      end(Circuits.LOST); // The root has changed, and the new one knows nothing of this stream.
      return;
    }
    peer = otherEnd;
    flowing = true;
    deadline.cancel();
    pacer.within(0);
    if (!opened) {
      opened = true;
      context.guard(() -> handler.onOpen(this));
    }
  }

  @Override
  public void onData(byte[] payload) {
    context.guard(() -> handler.onMessage(this, payload));
  }

  @Override
  public void onReleased(End end) {
    circuit = null;
    flowing = false;
    lastTrouble = end;
    // After a break, the tree needs a moment to find the next widest path.
    if (end.reason() == Reason.LOST || (opened && end.reason() == Reason.REFUSED)) {
      deadline.within(2 * context.meshPace().lifetimeUs());
      if (isSource()) {
        retry.after(
            context.jitter(
                Math.min(context.meshPace().answerUs(), context.meshPace().lifetimeUs() / 16)));
      }
    } else {
      end(end);
    }
  }

  private void sendNext() {
    if (!flowing || circuit == null || queue.isEmpty()) {
      return;
    }
    if (context.nowUs() < nextSendUs) {
      pacer.at(nextSendUs);
      return;
    }
    Queued next = queue.remove();
    nextSendUs =
        context.nowUs()
            + 8 * Pace.SECOND_US * (next.payload.length + OVERHEAD_BYTES) / reservation.rateBps();
    pacer.at(nextSendUs);
    streams.circuits.transmit(circuit, next.payload, outcome -> tell(next, outcome));
  }

  private void tell(Queued message, Outcome outcome) {
    context.guard(() -> message.outcome.accept(outcome));
  }

  private void drop(Queued message, Outcome cause) {
    context.dropped(null, cause);
    tell(message, cause);
  }

  void end(End end) {
    if (!ended) {
      shut(Circuits.LOST);
      context.guard(() -> handler.onEnd(this, end));
    }
  }

  private void shut(End toOtherEnd) {
    ended = true;
    retry.cancel();
    deadline.cancel();
    free(toOtherEnd);
    streams.forget(this);
    while (!queue.isEmpty()) {
      drop(queue.remove(), Outcome.UNREACHABLE);
    }
  }

  private void free(End toOtherEnd) {
    if (circuit != null) {
      streams.circuits.free(circuit, toOtherEnd);
      circuit = null;
    }
  }

  @Override
  public Address peer() {
    return new Address(peer);
  }

  @Override
  public long rateBps() {
    return reservation.rateBps();
  }

  @Override
  public void send(byte[] payload, Consumer<Outcome> outcome) {
    if (payload.length > Mesh.MAX_PAYLOAD_BYTES) {
      throw new IllegalArgumentException(
          "a message is at most " + Mesh.MAX_PAYLOAD_BYTES + " bytes");
    }
    Queued message = new Queued(payload.clone(), outcome);
    if (ended || queue.size() >= MAX_QUEUED) {
      drop(message, ended ? Outcome.UNREACHABLE : Outcome.QUEUE_FULL);
    } else {
      streams.enter(
          () -> {
            queue.add(message);
            pacer.within(0);
          });
    }
  }

  @Override
  public void close() {
    if (!ended) {
      streams.enter(() -> shut(new End(Reason.CLOSED, 0)));
    }
  }
}
