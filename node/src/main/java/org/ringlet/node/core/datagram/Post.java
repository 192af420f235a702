package org.ringlet.node.core.datagram;

import java.util.Optional;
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

/** Where datagrams begin and end: it numbers those sent, and delivers each arrival once. */
public final class Post {
  private static final int REMEMBERED = 16_384;

  private record Delivery(long atUs, Outcome outcome) {}

  private final Context context;
  private final IntFunction<@Nullable Consumer<Datagram>> listeners;
  private final RecentMap<Long, Delivery> recent = new RecentMap<>(REMEMBERED);
  private int lastId;

  public Post(Context context, IntFunction<@Nullable Consumer<Datagram>> listeners) {
    this.context = context;
    this.listeners = listeners;
    // Destinations still remember the last boot's numbers.
    this.lastId = context.random.nextInt();
  }

  public Parcel wrap(int port, byte[] payload, @Nullable Object tag, Consumer<Outcome> outcome) {
    return new Parcel(context, context.address, ++lastId & 0xffffff, port, payload, tag, outcome);
  }

  /** Takes a datagram that is for this node, and says what became of it or of its earlier copy. */
  public Outcome deliver(Parcel parcel) {
    return deliver(parcel, null);
  }

  public Outcome deliver(Parcel parcel, @Nullable String group) {
    long forgetUs = context.nowUs() - 16 * context.pace.holdUs();
    recent.expire(delivery -> delivery.atUs < forgetUs);
    Delivery earlier = recent.get(parcel.key());
    if (earlier != null) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
      parcel.report(earlier.outcome);
      return earlier.outcome;
    }
    Consumer<Datagram> listener = listeners.apply(parcel.port);
    Outcome outcome = Outcome.DELIVERED;
    if (parcel.leftBefore(context.nowUs() - context.uptimeUs()) && parcel.port != Ports.DISCARD) {
      outcome = Outcome.MAYBE_DUPLICATE;
    } else if (listener == null && parcel.port > Ports.REPORT) {
      outcome = Outcome.NO_LISTENER;
    }
    recent.put(parcel.key(), new Delivery(context.nowUs(), outcome));
    if (outcome == Outcome.DELIVERED && context.gateway && parcel.port == Ports.REPORT) {
      context.tap.onReport(parcel.origin);
    }
    if (outcome == Outcome.DELIVERED && listener != null) {
      context.count(Counter.DELIVERED);
      context.tap.onDelivered(parcel.tag);
      context.guard(
          () ->
              listener.accept(
                  new Datagram(
                      new Address(parcel.origin),
                      parcel.port,
                      parcel.payload,
                      Optional.ofNullable(group))));
    }
    parcel.finish(outcome);
    return outcome;
  }
}
