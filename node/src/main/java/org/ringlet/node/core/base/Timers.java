package org.ringlet.node.core.base;

import java.util.Arrays;
import org.ringlet.hal.Clock;

/**
 * One node's deadlines: a binary heap of reusable timers, which fire in the order they were set.
 */
public final class Timers {
  public static final long NEVER = Long.MAX_VALUE;

  private final Clock clock;
  private Timer[] heap = new Timer[16];
  private int size;
  private long settings;
  private long nowUs;

  public Timers(Clock clock) {
    this.clock = clock;
    this.nowUs = clock.nowUs();
  }

  /** Time stands still between calls of this, so that one event sees one instant. */
  public void readClock() {
    nowUs = clock.nowUs();
  }

  public long nowUs() {
    return nowUs;
  }

  public Timer create(Runnable action) {
    return new Timer(action);
  }

  public long nextDeadlineUs() {
    return size == 0 ? NEVER : heap[0].deadlineUs;
  }

  /** Fires the earliest timer if it is due, and says whether it was. */
  public boolean fireNext() {
    if (nextDeadlineUs() > nowUs) {
      return false;
    }
    Timer due = heap[0];
    due.cancel();
    due.action.run();
    return true;
  }

  private void settle(Timer timer, int from) {
    int at = from;
    while (at > 0 && timer.precedes(heap[(at - 1) / 2])) {
      place(heap[(at - 1) / 2], at);
      at = (at - 1) / 2;
    }
    for (int child = 2 * at + 1; child < size; child = 2 * at + 1) {
      if (child + 1 < size && heap[child + 1].precedes(heap[child])) {
        child++;
      }
      if (!heap[child].precedes(timer)) {
        break;
      }
      place(heap[child], at);
      at = child;
    }
    place(timer, at);
  }

  private void place(Timer timer, int index) {
    heap[index] = timer;
    timer.index = index;
  }

  /** Runs its action once each time it is set. */
  public final class Timer {
    private final Runnable action;
    private long deadlineUs = NEVER;
    private long order;
    private int index = -1;

    private Timer(Runnable action) {
      this.action = action;
    }

    public boolean isSet() {
      return index >= 0;
    }

    public void at(long atUs) {
      deadlineUs = atUs;
      order = settings++;
      if (!isSet()) {
        if (size == heap.length) {
          heap = Arrays.copyOf(heap, 2 * size);
        }
        index = size++;
      }
      settle(this, index);
    }

    public void after(long delayUs) {
      at(nowUs + delayUs);
    }

    /** Sets the timer unless it is already set to fire sooner. */
    public void within(long delayUs) {
      if (nowUs + delayUs < deadlineUs) {
        after(delayUs);
      }
    }

    public void cancel() {
      if (isSet()) {
        Timer last = heap[--size];
        if (last != this) {
          settle(last, index);
        }
        index = -1;
        deadlineUs = NEVER;
      }
    }

    private boolean precedes(Timer other) {
      return deadlineUs != other.deadlineUs ? deadlineUs < other.deadlineUs : order < other.order;
    }
  }
}
