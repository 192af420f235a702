package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The messages that wait for one radio. They go by priority; among data, the origin served longest
 * ago goes first, and the origin with the most queued loses when there is no room.
 */
final class SendQueue {
  static final int CAPACITY = 256;

  /** {@code order} is that of arrival. */
  record Waiting(Neighbour to, Outgoing message, long order) {}

  private final List<Waiting> waiting = new ArrayList<>();
  private final RecentMap<Integer, Long> lastTurns = new RecentMap<>(2 * CAPACITY);
  private long arrivals;
  private long turns;

  int size() {
    return waiting.size();
  }

  int count(Predicate<Waiting> test) {
    int count = 0;
    for (int i = 0; i < waiting.size(); i++) {
      count += test.test(waiting.get(i)) ? 1 : 0;
    }
    return count;
  }

  /** About how many bytes wait for a neighbour; counting stops beyond {@code enough}. */
  int bytesFor(Neighbour to, int enough) {
    int bytes = 0;
    for (int i = 0; i < waiting.size() && bytes <= enough; i++) {
      bytes += waiting.get(i).to.equals(to) ? waiting.get(i).message.sizeHint() : 0;
    }
    return bytes;
  }

  /** Adds a message, and returns the one that had to make room, if any. */
  @Nullable Waiting add(Neighbour to, Outgoing message) {
    waiting.add(new Waiting(to, message, arrivals++));
    if (waiting.size() <= CAPACITY) {
      return null;
    }
    Map<Integer, Integer> shares = new HashMap<>();
    waiting.forEach(each -> shares.merge(each.message.origin, 1, Integer::sum));
    Waiting victim =
        Collections.max(
            waiting,
            // Those without a deadline are few, and their loss would end a session.
            Comparator.<Waiting, Boolean>comparing(each -> each.message.deadlineUs != Timers.NEVER)
                .thenComparing(each -> each.message.priority)
                .thenComparing(each -> shares.getOrDefault(each.message.origin, 0))
                .thenComparingLong(each -> lastTurn(each.message)));
    waiting.remove(victim);
    return victim;
  }

  /** Returns messages that were taken but not sent to their places. */
  void putBack(List<Waiting> taken) {
    waiting.addAll(taken);
    waiting.sort(Comparator.comparingLong(Waiting::order));
  }

  /** The message to send first among those that pass the test, or null. */
  @Nullable Waiting first(Predicate<Waiting> test) {
    Waiting best = null;
    for (int i = 0; i < waiting.size(); i++) {
      Waiting each = waiting.get(i);
      if ((best == null || goesBefore(each.message, best.message)) && test.test(each)) {
        best = each;
      }
    }
    return best;
  }

  private boolean goesBefore(Outgoing later, Outgoing earlier) {
    if (later.priority != earlier.priority) {
      return later.priority.compareTo(earlier.priority) < 0;
    }
    return later.priority == Priority.DATA
        && later.origin != earlier.origin
        && lastTurn(later) < lastTurn(earlier);
  }

  private long lastTurn(Outgoing message) {
    Long turn = lastTurns.get(message.origin);
    return turn == null ? 0 : turn;
  }

  void take(Waiting next) {
    waiting.remove(next);
  }

  /** The message has arrived. With nobody waiting, there is no turn to take from anyone. */
  void onServed(Outgoing message) {
    if (message.priority == Priority.DATA && !waiting.isEmpty()) {
      lastTurns.put(message.origin, ++turns);
    }
  }

  /** The next time after now at which a message's neighbour becomes free. */
  long nextFreeUs(long nowUs) {
    long nextUs = Timers.NEVER;
    for (int i = 0; i < waiting.size(); i++) {
      Waiting each = waiting.get(i);
      long freeUs = each.to.arq.freeAtUs(each.message);
      nextUs = freeUs > nowUs ? Math.min(nextUs, freeUs) : nextUs;
    }
    return nextUs;
  }

  List<Outgoing> removeIf(Predicate<Waiting> test) {
    List<Outgoing> removed = new ArrayList<>();
    waiting.removeIf(each -> test.test(each) && removed.add(each.message));
    return removed;
  }

  /** States are composed when their turn comes, so they are as corrupt as the variables. */
  void corrupt(Noise noise, Context context) {
    Predicate<Waiting> isRouting =
        each -> each.message.purpose == Purpose.RING || each.message.purpose == Purpose.TREE;
    waiting.removeIf(each -> isRouting.test(each) && noise.flip());
    waiting.replaceAll(
        each -> {
          if (!isRouting.test(each)) {
            return each;
          }
          byte[] bytes = each.message.encode().toBytes();
          bytes[noise.random().nextInt(bytes.length)] ^= (byte) (noise.upTo(0xf) << 4);
          Outgoing garbled =
              Outgoing.control(
                  context,
                  each.message.priority,
                  each.message.purpose,
                  new WireWriter().bytes(bytes));
          return new Waiting(each.to, garbled, each.order);
        });
  }
}
