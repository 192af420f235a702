package org.ringlet.sim.engine;

import java.util.PriorityQueue;
import org.ringlet.hal.Clock;

/** Virtual time: what is to happen, in order of time and then of scheduling. */
public final class Timeline implements Clock {
  private record Event(long atUs, long order, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return atUs != other.atUs ? Long.compare(atUs, other.atUs) : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private long scheduled;
  private long nowUs;

  @Override
  public long nowUs() {
    return nowUs;
  }

  /** How many events there have been or will be: a measure of a run's work. */
  public long events() {
    return scheduled;
  }

  public void at(long atUs, Runnable action) {
    events.add(new Event(Math.max(atUs, nowUs), scheduled++, action));
  }

  public void after(long delayUs, Runnable action) {
    at(nowUs + delayUs, action);
  }

  /** Runs an action at {@code firstUs}, and then regularly while before {@code stopUs}. */
  public void repeat(long firstUs, long everyUs, long stopUs, Runnable action) {
    if (firstUs < stopUs) {
      at(
          firstUs,
          () -> {
            action.run();
            repeat(firstUs + everyUs, everyUs, stopUs, action);
          });
    }
  }

  long nextUs() {
    Event next = events.peek();
    return next == null ? Long.MAX_VALUE : next.atUs;
  }

  void runUntil(long endUs, Runnable afterEach) {
    while (nextUs() <= endUs) {
      Event event = events.remove();
      nowUs = event.atUs;
      event.action.run();
      afterEach.run();
    }
    nowUs = Math.max(nowUs, endUs);
  }
}
