package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.ringlet.gateway.mqtt.Spooled;
import org.ringlet.node.core.base.RecentMap;

/**
 * Follows one collector through the spool. It waits for the receipts of what was published to all,
 * and sends again what this collector has missed.
 */
final class CollectorFeed {
  /** Below the 1,000 messages that Mosquitto queues for a subscriber before it drops any. */
  private static final int WINDOW = 200;

  /** Twice as long as a collector gathers readings before it stores them. */
  private static final Duration RECEIPT_TIMEOUT = Duration.ofSeconds(50);

  private static final int MAX_DOUBLINGS = 6;
  private static final int REMEMBERED_RECEIPTS = 4096;

  private final Predicate<Spooled> resend;

  /** Sent and without a receipt, oldest first. */
  private final List<Spool.Entry> awaited = new ArrayList<>();

  /** Receipts for entries beyond the window. */
  private final RecentMap<String, Boolean> receipted = new RecentMap<>(REMEMBERED_RECEIPTS);

  private long next;

  /** The collector was not listening when the entries below this position were published. */
  private long missedBelow = Long.MAX_VALUE;

  private long oldestSinceNs = System.nanoTime();
  private int timeouts;

  CollectorFeed(long position, Predicate<Spooled> resend) {
    this.next = position;
    this.resend = resend;
  }

  /** The collector has stored every entry below this position. */
  long position() {
    return awaited.isEmpty() ? next : awaited.get(0).position();
  }

  void onReceipt(List<String> ids) {
    long before = position();
    ids.forEach(id -> receipted.put(id, true));
    awaited.removeIf(this::isReceipted);
    if (position() != before) {
      oldestSinceNs = System.nanoTime();
      timeouts = 0;
    }
  }

  /** No receipt will be awaited for this message. */
  void expectNoReceipt(Spooled message) {
    receipted.put(message.id(), true);
  }

  private boolean isReceipted(Spool.Entry entry) {
    return receipted.get(entry.message().id()) != null;
  }

  /** The collector has none of what was published so far, unless it has given a receipt. */
  void rewind(long published) {
    next = position();
    awaited.clear();
    missedBelow = published;
  }

  /** Gives up on the entries below a position. */
  void skipTo(long position) {
    awaited.removeIf(entry -> entry.position() < position);
    next = Math.max(next, position);
  }

  /** Goes no further than what has been published to all. */
  void step(Spool spool, long published, boolean listening) throws IOException {
    if (awaited.isEmpty()) {
      oldestSinceNs = System.nanoTime();
    } else if (System.nanoTime() - oldestSinceNs > (RECEIPT_TIMEOUT.toNanos() << timeouts)) {
      timeouts = Math.min(MAX_DOUBLINGS, timeouts + 1);
      rewind(published);
      oldestSinceNs = System.nanoTime();
    }
    while (next < published && awaited.size() < WINDOW) {
      List<Spool.Entry> entries = spool.from(next, WINDOW - awaited.size());
      if (entries.isEmpty() || entries.get(0).position() >= published) {
        next = published;
      }
      for (Spool.Entry entry : entries) {
        if (entry.position() >= published) {
          break;
        }
        if (!isReceipted(entry)
            && entry.position() < missedBelow
            && !(listening && resend.test(entry.message()))) {
          return;
        }
        if (!isReceipted(entry)) {
          awaited.add(entry);
        }
        next = entry.position() + 1;
      }
    }
  }
}
