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
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.base.Timers;

/**
 * The messages that wait for one radio. Control goes first; among data, the origin served longest
 * ago does, and the origin with the most queued loses when there is no room.
 */
final class SendQueue {
  static final int CAPACITY = 256;

  record Waiting(Neighbour to, Outgoing message) {}

  private final List<Waiting> waiting = new ArrayList<>();
  private final RecentMap<Integer, Long> lastTurns = new RecentMap<>(2 * CAPACITY);
  private long turns;

  int size() {
    return waiting.size();
  }

  int unpaused(long nowUs) {
    return (int) waiting.stream().filter(each -> !each.to.arq.isPaused(nowUs)).count();
  }

  /** Adds a message, and returns the one that had to make room, if any. */
  @Nullable Waiting add(Neighbour to, Outgoing message) {
    waiting.add(new Waiting(to, message));
    if (waiting.size() <= CAPACITY) {
      return null;
    }
    Map<Integer, Integer> shares = new HashMap<>();
    waiting.forEach(each -> shares.merge(each.message.origin, 1, Integer::sum));
    Waiting victim =
        Collections.max(
            waiting,
            Comparator.<Waiting, Priority>comparing(each -> each.message.priority)
                .thenComparing(each -> shares.getOrDefault(each.message.origin, 0))
                .thenComparingLong(each -> lastTurn(each.message)));
    waiting.remove(victim);
    return victim;
  }

  /** The message to send next among those whose neighbour is free, or null. */
  @Nullable Waiting peek(long nowUs) {
    Waiting best = null;
    for (int i = 0; i < waiting.size(); i++) {
      Waiting each = waiting.get(i);
      if (each.to.arq.freeAtUs(each.message.priority) <= nowUs
          && (best == null || goesBefore(each.message, best.message))) {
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
    // With nobody else waiting there is no turn to take from anyone.
    if (next.message.priority == Priority.DATA && !waiting.isEmpty()) {
      lastTurns.put(next.message.origin, ++turns);
    }
  }

  /** The next time after now at which a message's neighbour becomes free. */
  long nextFreeUs(long nowUs) {
    long nextUs = Timers.NEVER;
    for (int i = 0; i < waiting.size(); i++) {
      Waiting each = waiting.get(i);
      long freeUs = each.to.arq.freeAtUs(each.message.priority);
      nextUs = freeUs > nowUs ? Math.min(nextUs, freeUs) : nextUs;
    }
    return nextUs;
  }

  List<Waiting> removeIf(Predicate<Waiting> test) {
    List<Waiting> removed = waiting.stream().filter(test).toList();
    waiting.removeAll(removed);
    return removed;
  }
}
