package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.Topics;

/**
 * Publishes the spool, and empties it as receipts come. The broker's acknowledgement is not enough:
 * a broker that restarts forgets messages and subscribers alike. While no collector is there each
 * reading is still published once, for other subscribers, and again when a collector appears.
 */
final class Forwarder {
  /** Below the 1,000 messages that Mosquitto queues for a subscriber before it drops any. */
  private static final int WINDOW = 200;

  private static final Duration RECEIPT_TIMEOUT = Duration.ofSeconds(20);

  private final Spool spool;
  private final MqttLink link;
  private final Topics topics;
  private final boolean receipts;
  private final Runnable wake;
  private final BlockingQueue<String> safeIds = new LinkedBlockingQueue<>(64 * Receipt.MAX_IDS);
  private final AtomicBoolean rewind = new AtomicBoolean();
  private volatile boolean collectorOnline;

  /** Published and not yet safe, with the {@link System#nanoTime} of each; oldest first. */
  private final Map<String, Long> awaited = new LinkedHashMap<>();

  private long position;

  Forwarder(Spool spool, MqttLink link, Topics topics, boolean receipts, Runnable wake) {
    this.spool = spool;
    this.link = link;
    this.topics = topics;
    this.receipts = receipts;
    this.wake = wake;
  }

  void connected() {
    // With receipts, a collector's status follows and says whether to start again.
    if (!receipts) {
      rewind.set(true);
    }
  }

  void collectorIs(boolean online) {
    collectorOnline = online;
    if (online && receipts) {
      rewind.set(true);
    }
    wake.run();
  }

  void safe(List<String> ids) {
    // What finds no room is published again, and gets another receipt.
    ids.forEach(safeIds::offer);
    wake.run();
  }

  /** One thread calls this. */
  void step() throws IOException {
    List<String> safe = new ArrayList<>();
    safeIds.drainTo(safe);
    spool.remove(safe);
    safe.forEach(awaited::remove);
    boolean answered = collectorOnline || !receipts;
    if (rewind.getAndSet(false) || (answered && isOverdue())) {
      position = 0;
      awaited.clear();
    }
    int room = answered ? WINDOW - awaited.size() : WINDOW;
    if (room <= 0 || !link.hasRoom()) {
      return;
    }
    for (Spool.Entry entry : spool.after(position, room)) {
      ReadingMessage reading = entry.reading();
      Runnable acknowledged = receipts ? wake : () -> safe(List.of(reading.id()));
      // An output's value is a state, which a new subscriber needs; a sensor's is an event.
      if (!link.publish(
          topics.reading(reading), Json.bytes(reading), reading.output(), acknowledged)) {
        return;
      }
      position = entry.position();
      if (answered) {
        awaited.put(reading.id(), System.nanoTime());
      }
    }
  }

  private boolean isOverdue() {
    return !awaited.isEmpty()
        && System.nanoTime() - awaited.values().iterator().next() > RECEIPT_TIMEOUT.toNanos();
  }
}
