package org.ringlet.node.core.delivery;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.base.Timers;

/**
 * Where datagrams of every kind begin and end. It numbers those that are sent and sees to it that
 * each sender hears exactly one outcome, whatever becomes of the carrier; and it delivers each
 * arrival at most once.
 */
public final class Delivery {
  private static final int MAX_AWAITED = 2048;
  private static final int MAX_REMEMBERED = 16_384;

  /**
   * An age errs by a few per cent a hop, so one is believed to be past its lifetime at twice that.
   */
  private static final int ACCEPTED_LIFETIMES = 2;

  private static final int REMEMBERED_LIFETIMES = 4;

  /**
   * Carriers know the cause of a drop best, so they get this part of a lifetime more to give it.
   */
  private static final int GRACE_DIVISOR = 4;

  /**
   * What a sender asks for.
   *
   * @param outcome is called exactly once
   */
  @SuppressWarnings("ArrayRecordComponent") // It is only passed on, never compared.
  public record Request(
      int port, byte[] payload, long lifetimeUs, @Nullable Object tag, Consumer<Outcome> outcome) {}

  private record Seen(long atUs, long forgetUs, Outcome outcome) {}

  public final WaitQueue waiting;

  private final Context context;
  private final IntFunction<@Nullable Consumer<Datagram>> listeners;
  private final Set<Packet> awaited = new LinkedHashSet<>();
  private final Timers.Timer overdue;
  private final RecentMap<Long, Seen> seen = new RecentMap<>(MAX_REMEMBERED);

  /** Of a datagram that left before this, the node cannot tell whether it has had it. */
  private long remembersFromUs;

  private int lastId;

  public Delivery(Context context, IntFunction<@Nullable Consumer<Datagram>> listeners) {
    this.context = context;
    this.listeners = listeners;
    this.waiting = new WaitQueue(context);
    this.overdue = context.timers.create(this::endOverdue);
    this.remembersFromUs = context.nowUs();
    // Destinations still remember the last boot's numbers.
    this.lastId = context.random.nextInt();
  }

  /** Makes a datagram and hands it to a carrier. */
  public void send(Request request, Consumer<Packet> carrier) {
    Packet packet = Packet.create(context, ++lastId & 0xffffff, request);
    packet.setSender(
        outcome -> {
          awaited.remove(packet);
          context.guard(() -> request.outcome.accept(outcome));
        });
    if (awaited.size() >= MAX_AWAITED) {
      packet.finish(Outcome.QUEUE_FULL);
      return;
    }
    awaited.add(packet);
    overdue.within(overdueUs(packet) - context.nowUs());
    carrier.accept(packet);
  }

  /** Whether every send has had its outcome. */
  public boolean isIdle() {
    return awaited.isEmpty();
  }

  private long overdueUs(Packet packet) {
    return packet.deadlineUs() + context.meshPace().lifetimeUs() / GRACE_DIVISOR;
  }

  private void endOverdue() {
    for (Packet packet : List.copyOf(awaited)) {
      long leftUs = overdueUs(packet) - context.nowUs();
      if (leftUs > 0) {
        overdue.within(leftUs);
      } else if (awaited.contains(packet)) {
        packet.finish(packet.hasLeft() ? Outcome.UNCONFIRMED : Outcome.EXPIRED);
      }
    }
  }

  /** Ends all that waits, and all that no carrier has ended. */
  public void dropAll() {
    waiting.dropAll();
    while (!awaited.isEmpty()) {
      awaited.iterator().next().finish(Outcome.NODE_DOWN);
    }
  }

  /** Takes a datagram that is for this node, and says what became of it or of its earlier copy. */
  public Outcome deliver(Packet packet) {
    Outcome outcome = outcomeOfEarlierCopy(packet);
    if (outcome != null) {
      packet.report(outcome);
      return outcome;
    }
    outcome = verdictOn(packet);
    remember(packet, outcome);
    handOver(packet, outcome, null);
    return outcome;
  }

  /**
   * Takes a datagram that passes this node on a group's tree, and says whether it is new here.
   *
   * @param group the group's name if this node is to get the datagram itself
   */
  public boolean pass(Packet packet, @Nullable String group) {
    if (outcomeOfEarlierCopy(packet) != null) {
      return false;
    }
    Outcome outcome = verdictOn(packet);
    remember(packet, outcome);
    if (group != null) {
      handOver(packet, outcome, group);
    }
    return true;
  }

  private @Nullable Outcome outcomeOfEarlierCopy(Packet packet) {
    seen.expire(each -> each.forgetUs < context.nowUs());
    Seen earlier = seen.get(packet.key());
    if (earlier == null) {
      return null;
    }
    context.count(Counter.DUPLICATES_SUPPRESSED);
    return earlier.outcome;
  }

  private Outcome verdictOn(Packet packet) {
    if (packet.port == Ports.DISCARD) {
      return Outcome.DELIVERED;
    }
    if (packet.leftBefore(context.nowUs() - ACCEPTED_LIFETIMES * packet.lifetimeUs())) {
      return Outcome.EXPIRED;
    }
    if (packet.mayHaveLeftBefore(remembersFromUs)) {
      return Outcome.MAYBE_DUPLICATE;
    }
    return listeners.apply(packet.port) != null ? Outcome.DELIVERED : Outcome.NO_LISTENER;
  }

  private void remember(Packet packet, Outcome outcome) {
    if (seen.size() == MAX_REMEMBERED) {
      remembersFromUs = seen.values().iterator().next().atUs;
    }
    long forgetUs = context.nowUs() + REMEMBERED_LIFETIMES * packet.lifetimeUs();
    seen.put(packet.key(), new Seen(context.nowUs(), forgetUs, outcome));
  }

  private void handOver(Packet packet, Outcome outcome, @Nullable String group) {
    Consumer<Datagram> listener = listeners.apply(packet.port);
    if (outcome == Outcome.DELIVERED && listener != null) {
      context.count(Counter.DELIVERED);
      context.tap.onDelivered(packet.tag());
      Address source = new Address(packet.origin());
      Datagram datagram =
          new Datagram(source, packet.port, packet.payload.clone(), Optional.ofNullable(group));
      context.guard(() -> listener.accept(datagram));
    }
    packet.finish(outcome);
  }
}
