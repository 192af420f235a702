package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.CollectorStats;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.Spooled;
import org.ringlet.gateway.mqtt.Topics;

/**
 * Publishes each entry of the spool once for all subscribers, whatever the collectors do. The
 * broker's acknowledgement does not empty the spool, since a broker that restarts forgets messages
 * and subscribers alike: that takes the receipt of every collector that this bridge has met. What
 * one has missed goes to it alone. One thread owns this.
 */
final class Forwarder {
  /**
   * Holds the spool while no collector with an id is known. A collector of release 0.1.0 has none,
   * and hears only the topics that are for all.
   */
  static final String UNNAMED = "";

  private static final int MAX_COLLECTORS = 8;

  /** A backlog must not overflow the queues that a broker keeps for its subscribers. */
  private static final int MAX_PER_SECOND = 2000;

  private static final int BATCH = 200;

  /** A collector that has an id says so within this time of its status. */
  private static final Duration STATS_WAIT = Duration.ofSeconds(3);

  /** Beyond this share of the spool, what only an absent collector lacks makes room. */
  private static final double HIGH_WATER_SHARE = 0.9;

  private record Sent(long position, AtomicBoolean acknowledged) {}

  private record Heard(CollectorStats stats, long atNs) {
    boolean isListening() {
      return stats.storing() && System.nanoTime() - atNs < BridgeStats.LIFETIME.toNanos();
    }
  }

  private final Spool spool;
  private final MqttLink link;
  private final Topics topics;
  private final GatewayConfig.Bridging config;
  private final EventCounts<BridgeEvent> counts;
  private final Deque<Sent> unacknowledged = new ArrayDeque<>();
  private final Map<String, CollectorFeed> feeds = new TreeMap<>();
  private final Map<String, Heard> heard = new HashMap<>();
  private final long startNs = System.nanoTime();
  private long next;
  private long nextBatchNs = startNs;
  private boolean statusOnline;
  private long statusNs;

  Forwarder(
      Spool spool,
      MqttLink link,
      Topics topics,
      GatewayConfig.Bridging config,
      EventCounts<BridgeEvent> counts) {
    this.spool = spool;
    this.link = link;
    this.topics = topics;
    this.config = config;
    this.counts = counts;
    next = spool.marks().published();
    if (config.receipts()) {
      spool.marks().collectors().forEach(this::follow);
      holdForUnnamed();
    }
  }

  private void follow(String id, long position) {
    feeds.put(id, new CollectorFeed(position, message -> link.hasRoom() && resend(id, message)));
  }

  private void holdForUnnamed() {
    if (feeds.isEmpty()) {
      follow(UNNAMED, spool.oldestNeeded());
    }
  }

  private boolean resend(String id, Spooled message) {
    if (id.equals(UNNAMED) && message instanceof ClockNotice) {
      // Such a collector would never give a receipt for it.
      Objects.requireNonNull(feeds.get(id)).expectNoReceipt(message);
      return true;
    }
    counts.add(BridgeEvent.READINGS_RESENT);
    boolean forAll = id.equals(UNNAMED) || message instanceof ClockNotice;
    return forAll
        ? publish(message, false, () -> {})
        : link.publish(topics.collector(id, "reading"), Json.bytes(message), false);
  }

  private boolean publish(Spooled message, boolean first, Runnable acknowledged) {
    if (message instanceof ReadingMessage reading) {
      // An output's value is a state, which a new subscriber needs; a sensor's is an event.
      return link.publish(
          topics.reading(reading), Json.bytes(reading), first && reading.output(), acknowledged);
    }
    return link.publish(
        topics.gateway(message.via(), "clock"), Json.bytes(message), false, acknowledged);
  }

  /** A new connection: the broker may have lost whatever it had not acknowledged. */
  void onConnecting() {
    next = published();
    unacknowledged.clear();
    heard.clear();
    statusOnline = false;
  }

  void onStatus(boolean online) {
    statusOnline = online;
    statusNs = System.nanoTime();
    Optional.ofNullable(feeds.get(UNNAMED)).ifPresent(feed -> feed.rewind(next));
  }

  void onStats(String id, CollectorStats stats) {
    if (config.receipts() && !feeds.containsKey(id) && feeds.size() < MAX_COLLECTORS) {
      feeds.remove(UNNAMED);
      follow(id, spool.oldestNeeded());
    }
    CollectorFeed feed = feeds.get(id);
    if (feed != null) {
      Heard before = heard.put(id, new Heard(stats, System.nanoTime()));
      if (before == null || !before.isListening() || before.stats.run() != stats.run()) {
        feed.rewind(next);
      }
    }
  }

  void onReceipt(Receipt receipt) {
    Optional.ofNullable(feeds.get(Objects.requireNonNullElse(receipt.collector(), UNNAMED)))
        .ifPresent(feed -> feed.onReceipt(receipt.ids()));
  }

  void forget(String id) {
    heard.remove(id);
    if (feeds.remove(id) != null) {
      holdForUnnamed();
    }
  }

  private long published() {
    while (!unacknowledged.isEmpty() && unacknowledged.element().acknowledged.get()) {
      unacknowledged.remove();
    }
    return unacknowledged.isEmpty() ? next : unacknowledged.element().position;
  }

  private boolean isListening(String id) {
    return id.equals(UNNAMED)
        ? statusOnline && System.nanoTime() - statusNs > STATS_WAIT.toNanos()
        : Optional.ofNullable(heard.get(id)).filter(Heard::isListening).isPresent();
  }

  void step() throws IOException {
    publishNew();
    Map<String, Long> positions = new HashMap<>();
    makeRoom();
    for (Map.Entry<String, CollectorFeed> each : feeds.entrySet()) {
      each.getValue().step(spool, next, isListening(each.getKey()));
      positions.put(each.getKey(), each.getValue().position());
    }
    spool.markReaders(published(), positions);
  }

  private void publishNew() throws IOException {
    long nowNs = System.nanoTime();
    long end = spool.end();
    if (next == end || nowNs - nextBatchNs < 0 || !link.hasRoom()) {
      return;
    }
    List<Spool.Entry> entries = spool.from(next, BATCH);
    nextBatchNs = nowNs + TimeUnit.SECONDS.toNanos(entries.size()) / MAX_PER_SECOND;
    if (entries.isEmpty()) {
      next = end;
    }
    for (Spool.Entry entry : entries) {
      AtomicBoolean acknowledged = new AtomicBoolean();
      if (!publish(entry.message(), true, () -> acknowledged.set(true))) {
        return;
      }
      unacknowledged.add(new Sent(entry.position(), acknowledged));
      next = entry.position() + 1;
    }
  }

  /** Drops the readings that only an absent collector lacks, provided that another one has them. */
  private void makeRoom() {
    long leader = feeds.values().stream().mapToLong(CollectorFeed::position).max().orElse(0);
    long floor = Math.min(leader, spool.end() - (long) (HIGH_WATER_SHARE * config.spoolReadings()));
    for (CollectorFeed feed : feeds.values()) {
      counts.add(BridgeEvent.READINGS_SKIPPED, Math.max(0, floor - feed.position()));
      feed.skipTo(floor);
    }
  }

  List<Problem> problems() {
    if (System.nanoTime() - startNs < BridgeStats.LIFETIME.toNanos()) {
      return List.of();
    }
    return feeds.keySet().stream()
        .filter(id -> !id.equals(UNNAMED) && !isListening(id))
        .map(
            id ->
                new Problem(
                    "collector_away",
                    false,
                    "The collector %s is not storing readings, so the spool keeps them for it. If it is gone for good, publish an empty message on %s."
                        .formatted(id, topics.collector(id, "forget"))))
        .toList();
  }
}
