package org.ringlet.gateway.bridge;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.LongSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.QueuedCommand;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;

/**
 * The commands that wait for a node or for the budget. It decides, and {@link QueueRunner} acts.
 *
 * <p>The gateway that took a command <em>owns</em> it: it has it on disk, and retained on the
 * broker. Every bridge copies it from there, so whichever is nearest to the node can run it. One
 * that ends another's command marks it as ended on the broker, and only the owner clears the topic.
 * So an owner that was away does not run the command again.
 */
final class CommandQueue {
  private static final int MAX_PER_NODE = 32;
  static final int MAX_IN_FLIGHT = 16;
  private static final int MAX_DOUBLINGS = 10;
  private static final Duration LONGEST_BACKOFF = Duration.ofMinutes(10);

  /** A message for the broker to retain, or without a command the clearing of its topic. */
  record Retained(CommandKey key, @Nullable QueuedCommand command) {}

  record Reply(String node, AnswerMessage answer) {}

  /** The commands must be on disk before the rest is published. */
  record Changes(List<QueuedCommand> owned, List<Retained> retained, List<Reply> replies) {}

  private static final class Entry {
    QueuedCommand queued;
    final long deadlineNs;

    /** Taken in this run, so the steady clock alone says when it expires. */
    final boolean fresh;

    /** Its status unless the attempt that is under way gets an answer. */
    @Nullable String cancelled;

    boolean mayHaveRun;

    Entry(QueuedCommand queued, long deadlineNs, boolean fresh) {
      this.queued = queued;
      this.deadlineNs = deadlineNs;
      this.fresh = fresh;
    }

    boolean waits() {
      return queued.ended() == null && cancelled == null;
    }
  }

  private record Backoff(int failures, long untilNs) {}

  private final Address self;
  private final Duration timeout;
  private final LongSupplier nanoTime;
  private final Supplier<Instant> wallClock;
  private final Map<CommandKey, Entry> entries = new LinkedHashMap<>();
  private final Map<Address, Entry> inFlight = new HashMap<>();
  private final Map<Address, Backoff> backoffs = new HashMap<>();

  /** The leaves that are being kept awake here, and until when that can be relied on. */
  private final Map<Address, Long> awakeUntilNs = new HashMap<>();

  private final Set<CommandKey> changed = new LinkedHashSet<>();
  private final List<Reply> replies = new ArrayList<>();

  /** Whether the broker has shown all that it retains, which may end a command of ours. */
  private boolean synced;

  CommandQueue(
      Address self,
      Duration timeout,
      List<QueuedCommand> stored,
      LongSupplier nanoTime,
      Supplier<Instant> wallClock) {
    this.self = self;
    this.timeout = timeout;
    this.nanoTime = nanoTime;
    this.wallClock = wallClock;
    for (QueuedCommand each : stored) {
      // With a clock that has gone back, nothing says how long the gateway was off.
      boolean datable = !wallClock.get().isBefore(each.time());
      entries.put(each.key(), datable ? copyOf(each) : new Entry(each, nowNs(), false));
    }
  }

  private long nowNs() {
    return nanoTime.getAsLong();
  }

  private Entry copyOf(QueuedCommand queued) {
    Instant now = wallClock.get();
    Instant from = now.isBefore(queued.time()) ? queued.time() : now;
    long leftNs =
        from.isBefore(queued.expires()) ? Duration.between(from, queued.expires()).toNanos() : 0;
    return new Entry(queued, nowNs() + leftNs, false);
  }

  private boolean owns(QueuedCommand queued) {
    return queued.gateway().equals(self);
  }

  private boolean isExpired(Entry entry) {
    return nowNs() - entry.deadlineNs >= 0
        || (!entry.fresh && wallClock.get().isAfter(entry.queued.expires()));
  }

  /** False if there is no room for it. */
  synchronized boolean add(QueuedCommand queued) {
    Entry known = entries.get(queued.key());
    if (known != null) {
      String ended = known.queued.ended();
      reply(
          queued,
          ended == null
              ? AnswerMessage.queued(known.queued)
              : AnswerMessage.unanswered(queued.id(), ended, false));
      return true;
    }
    overtake(Set.of(queued.address()), queued.command());
    if (entries.size() >= QueuedCommand.MAX_WAITING
        || waiting().stream().filter(each -> each.queued.address().equals(queued.address())).count()
            >= MAX_PER_NODE) {
      return false;
    }
    long lifeNs = Duration.between(queued.time(), queued.expires()).toNanos();
    entries.put(queued.key(), new Entry(queued, nowNs() + lifeNs, true));
    backoffs.remove(queued.address());
    changed.add(queued.key());
    reply(queued, AnswerMessage.queued(queued));
    return true;
  }

  /** Ends the commands that would undo this newer one. */
  synchronized void overtake(Collection<Address> nodes, CommandMessage newer) {
    for (Entry entry : waiting()) {
      if (nodes.contains(entry.queued.address()) && newer.replaces(entry.queued.command())) {
        cancel(entry, AnswerMessage.OVERTAKEN);
      }
    }
  }

  /** False if no such command waits. */
  synchronized boolean withdraw(CommandKey key) {
    Entry entry = entries.get(key);
    if (entry == null || !entry.waits()) {
      return false;
    }
    cancel(entry, AnswerMessage.WITHDRAWN);
    return true;
  }

  private List<Entry> waiting() {
    return entries.values().stream().filter(Entry::waits).toList();
  }

  private void cancel(Entry entry, String status) {
    if (entry.equals(inFlight.get(entry.queued.address()))) {
      entry.cancelled = status;
    } else {
      end(entry, AnswerMessage.unanswered(entry.queued.id(), status, entry.mayHaveRun));
    }
  }

  private void end(Entry entry, AnswerMessage answer) {
    CommandKey key = entry.queued.key();
    reply(entry.queued, answer);
    entry.queued = entry.queued.endedAs(answer.status());
    if (owns(entry.queued)) {
      entries.remove(key, entry);
    }
    changed.add(key);
  }

  private void reply(QueuedCommand queued, AnswerMessage answer) {
    if (replies.size() < 4 * QueuedCommand.MAX_WAITING) {
      replies.add(new Reply(queued.node(), answer));
    }
  }

  /** Others' commands may end unseen from now on, so they are read anew. */
  synchronized void onConnecting() {
    synced = false;
    entries.values().removeIf(each -> !owns(each.queued) && each.queued.ended() == null);
  }

  synchronized void onSynced() {
    if (!synced) {
      synced = true;
      publishAllAgain();
    }
  }

  /** A broker may have lost them, or have kept one from a client that subscribed just then. */
  synchronized void publishAllAgain() {
    entries.forEach(
        (key, each) -> {
          if (owns(each.queued) || each.queued.ended() != null) {
            changed.add(key);
          }
        });
  }

  /** A message on a command's topic; null if that was cleared. */
  synchronized void onBroker(CommandKey key, @Nullable QueuedCommand heard) {
    Entry known = entries.get(key);
    boolean same = known != null && heard != null && known.queued.time().equals(heard.time());
    if (known != null && owns(known.queued)) {
      if (same && heard != null && heard.ended() != null) {
        entries.remove(key);
        changed.add(key);
      } else if (heard == null) {
        changed.add(key);
      }
    } else if (heard == null) {
      entries.remove(key);
    } else if (owns(heard)) {
      // It has ended here, and the broker has not heard of that yet.
      if (changed.size() < 2 * QueuedCommand.MAX_WAITING) {
        changed.add(key);
      }
    } else if (known == null || !same) {
      if (known != null || entries.size() < 2 * QueuedCommand.MAX_WAITING) {
        entries.put(key, copyOf(heard));
      }
    } else if (heard.ended() != null) {
      known.queued = heard;
    } else if (known.queued.ended() != null) {
      changed.add(key);
    }
  }

  /** The node has reported, so it is worth trying at once. */
  synchronized void onReport(Address node) {
    backoffs.remove(node);
  }

  /** A leaf that is kept awake checks in again several times within the timeout. */
  synchronized void onKeptAwake(Address leaf) {
    awakeUntilNs.put(leaf, nowNs() + timeout.toNanos());
  }

  /**
   * Ends what has waited too long.
   *
   * @param standsIn whether this bridge acts for the command's owner, which is away
   */
  synchronized void expire(Predicate<QueuedCommand> standsIn) {
    for (Entry entry : List.copyOf(entries.values())) {
      if (!synced || !isExpired(entry)) {
        continue;
      }
      boolean orphan = !owns(entry.queued) && standsIn.test(entry.queued);
      if (entry.waits() && (orphan || owns(entry.queued))) {
        cancel(entry, AnswerMessage.EXPIRED);
      }
      // An owner that comes back finds it expired, so the mark that it has ended is no longer
      // needed.
      if (orphan && entry.queued.ended() != null) {
        entries.remove(entry.queued.key());
        changed.add(entry.queued.key());
      }
    }
    Set<Address> awaited = awaited();
    backoffs.keySet().retainAll(awaited);
    awakeUntilNs.keySet().retainAll(awaited);
  }

  /** The nodes that should stay awake if they check in. */
  synchronized Set<Address> awaited() {
    Set<Address> nodes = new HashSet<>(inFlight.keySet());
    if (synced) {
      waiting().stream()
          .filter(each -> !isExpired(each))
          .forEach(each -> nodes.add(each.queued.address()));
    }
    return nodes;
  }

  synchronized Changes takeChanges() {
    List<QueuedCommand> owned =
        waiting().stream().map(each -> each.queued).filter(this::owns).toList();
    List<Retained> retained = new ArrayList<>();
    // Published any sooner, a command would replace another gateway's mark that it has ended.
    if (synced) {
      for (CommandKey key : changed) {
        Entry entry = entries.get(key);
        retained.add(new Retained(key, entry == null ? null : entry.queued));
      }
      changed.clear();
    }
    Changes changes = new Changes(owned, retained, List.copyOf(replies));
    replies.clear();
    return changes;
  }

  /** The broker did not take it. */
  synchronized void publishAgain(CommandKey key) {
    changed.add(key);
  }

  /**
   * Begins an attempt, which {@link #onAnswer} ends. A node gets one command at a time, oldest
   * first. Leaves go before others, since they are awake for it.
   *
   * @param sleeps whether its node can be reached only when it has checked in
   * @param isNearest whether this bridge acts for a node
   */
  synchronized Optional<QueuedCommand> next(
      Predicate<QueuedCommand> sleeps, Predicate<Address> isNearest) {
    if (!synced || inFlight.size() >= MAX_IN_FLIGHT) {
      return Optional.empty();
    }
    Optional<Entry> next =
        waiting().stream()
            // What has changed is not on disk and on the broker yet.
            .filter(each -> !changed.contains(each.queued.key()))
            .filter(each -> !isExpired(each) && !inFlight.containsKey(each.queued.address()))
            .filter(
                each ->
                    isAwake(each.queued.address())
                        || (!isBackingOff(each.queued.address())
                            && !sleeps.test(each.queued)
                            && isNearest.test(each.queued.address())))
            .min(
                Comparator.comparing((Entry each) -> !isAwake(each.queued.address()))
                    .thenComparing(each -> each.queued.time()));
    next.ifPresent(each -> inFlight.put(each.queued.address(), each));
    return next.map(each -> each.queued);
  }

  private boolean isAwake(Address leaf) {
    Long untilNs = awakeUntilNs.get(leaf);
    return untilNs != null && nowNs() - untilNs < 0;
  }

  private boolean isBackingOff(Address node) {
    Backoff backoff = backoffs.get(node);
    return backoff != null && nowNs() - backoff.untilNs < 0;
  }

  synchronized void onAnswer(Address node, AnswerMessage answer) {
    Entry entry = inFlight.remove(node);
    if (entry == null || entry.queued.ended() != null) {
      return;
    }
    boolean timedOut = answer.is(CoapAnswer.Status.TIMED_OUT);
    boolean failed = timedOut || answer.is(CoapAnswer.Status.UNREACHABLE);
    boolean unsent = answer.is(CoapAnswer.Status.OVER_BUDGET);
    entry.mayHaveRun |= timedOut;
    if (failed) {
      awakeUntilNs.remove(node);
      backOff(node);
    } else if (!unsent) {
      backoffs.remove(node);
    }
    String cancelled = entry.cancelled;
    if (!(failed || unsent) || (timedOut && !entry.queued.command().isIdempotent())) {
      end(entry, answer);
    } else if (cancelled != null) {
      cancel(entry, cancelled);
    }
  }

  private void backOff(Address node) {
    Backoff last = backoffs.get(node);
    int failures = last == null ? 0 : Math.min(MAX_DOUBLINGS, last.failures + 1);
    long pauseNs = Math.min(LONGEST_BACKOFF.toNanos(), timeout.toNanos() << failures);
    backoffs.put(node, new Backoff(failures, nowNs() + pauseNs));
  }
}
