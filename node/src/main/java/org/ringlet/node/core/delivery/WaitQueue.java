package org.ringlet.node.core.delivery;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Timers;

/** The messages that wait for a way: to a gateway, to one node, or onto a group's tree. */
public final class WaitQueue {
  private static final int CAPACITY = 768;

  /** So that a destination that never answers leaves room for the others. */
  private static final int MAX_FOR_ONE_WAY = 256;

  private record Entry(Message message, Object way, Runnable retry, Supplier<Outcome> cause) {}

  private final Context context;
  private final List<Entry> entries = new ArrayList<>();
  private final Timers.Timer expiry;

  WaitQueue(Context context) {
    this.context = context;
    this.expiry = context.timers.create(this::expire);
  }

  /**
   * Holds a message until its way is {@linkplain #release released} or its time is up.
   *
   * @param way stands for what it waits for
   * @param cause says why, if its time runs out
   */
  public void hold(Message message, Object way, Runnable retry, Supplier<Outcome> cause) {
    if (entries.size() >= CAPACITY
        || entries.stream().filter(entry -> entry.way.equals(way)).count() >= MAX_FOR_ONE_WAY) {
      message.finish(Outcome.QUEUE_FULL);
    } else {
      entries.add(new Entry(message, way, retry, cause));
      expiry.within(message.deadlineUs() - context.nowUs());
    }
  }

  /** Tries again, in order, all that wait for this way. Each may come back. */
  public void release(Object way) {
    take(entry -> entry.way.equals(way) && entry.message.deadlineUs() > context.nowUs())
        .forEach(entry -> entry.retry.run());
  }

  private void expire() {
    take(entry -> entry.message.deadlineUs() <= context.nowUs())
        .forEach(entry -> entry.message.finish(entry.cause.get()));
    entries.forEach(entry -> expiry.within(entry.message.deadlineUs() - context.nowUs()));
  }

  void dropAll() {
    take(entry -> true).forEach(entry -> entry.message.finish(Outcome.NODE_DOWN));
  }

  private List<Entry> take(Predicate<Entry> test) {
    if (entries.isEmpty()) {
      return List.of();
    }
    List<Entry> taken = new ArrayList<>();
    entries.removeIf(entry -> test.test(entry) && taken.add(entry));
    return taken;
  }
}
