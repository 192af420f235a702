package org.ringlet.gateway.collector;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.eclipse.paho.client.mqttv3.MqttMessage;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tally;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.gateway.store.Event;
import org.ringlet.gateway.store.History;
import org.ringlet.gateway.store.Store;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/**
 * Listens to any number of bridges through the broker, stores what they publish and gives them
 * receipts. One thread does all of it, a batch to a transaction; when that falls behind, the
 * bounded inbox holds back the broker.
 */
public final class Collector implements AutoCloseable {
  private static final int INBOX_MESSAGES = 2048;
  private static final int INBOX_BYTES = 4 << 20;
  private static final int MAX_QUESTIONS = 32;
  private static final Duration SNAPSHOT_INTERVAL = Duration.ofMillis(500);
  private static final Duration PRUNE_INTERVAL = Duration.ofMinutes(10);

  /** Longer than a bridge takes to give up on all but the slowest radios. */
  private static final Duration QUESTION_TIMEOUT = Duration.ofMinutes(10);

  private record Arrival(String topic, MqttMessage message) {}

  private final GatewayConfig config;
  private final Topics topics;
  private final Tally<Verdict> verdicts = new Tally<>(Verdict.class);
  private final BlockingQueue<Arrival> inbox = new ArrayBlockingQueue<>(INBOX_MESSAGES);
  private final AtomicInteger inboxBytes = new AtomicInteger();
  private final Map<String, CompletableFuture<AnswerMessage>> questions = new ConcurrentHashMap<>();
  private final AtomicBoolean reconnected = new AtomicBoolean();
  private final Registry registry;
  private final Store store;
  private final History history;
  private final MqttLink link;
  private final Announcer announcer;
  private final Worker worker;
  private volatile Snapshot snapshot;
  private volatile boolean storeFailing;
  private long snapshotDueNs = System.nanoTime();
  private long pruneDueNs = System.nanoTime();

  private Collector(GatewayConfig config, BrokerAccess broker) throws IOException {
    this.config = config;
    topics = new Topics(config.network());
    store = new Store(config.dataDirectory());
    history = new History(config.dataDirectory());
    Registry known = new Registry(config.network(), config.directory());
    history.eachLatestState(state -> known.accept(state, Instant.now()));
    registry = known;
    snapshot = known.snapshot(Instant.now());
    worker = new Worker("collector", Duration.ofMillis(50), this::step);
    List<String> filters =
        List.of(
            topics.collectorStatus(),
            topics.everyGateway("status"),
            topics.everyGateway("stats"),
            topics.everyNode("state"),
            topics.everyNode("reading/+"),
            topics.everyNode("output/+"),
            topics.everyNode("answer"));
    link =
        new MqttLink(
            "collector",
            UUID.randomUUID().toString(),
            broker,
            topics.collectorStatus(),
            filters,
            new Inbox());
    announcer = new Announcer(link, config);
  }

  /** Returns at once, whether or not the broker is there. */
  public static Collector start(GatewayConfig config, BrokerAccess broker) throws IOException {
    Collector collector = new Collector(config, broker);
    collector.worker.start();
    collector.link.start();
    return collector;
  }

  /** At most about a second old. */
  public Snapshot snapshot() {
    return snapshot;
  }

  public History history() {
    return history;
  }

  public Tally<Verdict> verdicts() {
    return verdicts;
  }

  public boolean isConnected() {
    return link.isConnected();
  }

  public boolean isStoreFailing() {
    return storeFailing;
  }

  /** Sends a command through the broker, like any other client. There is always an answer. */
  public CompletableFuture<AnswerMessage> ask(Address node, CommandMessage command) {
    if (questions.size() >= MAX_QUESTIONS) {
      return CompletableFuture.completedFuture(AnswerMessage.of(null, CoapAnswer.OVER_BUDGET));
    }
    String id = UUID.randomUUID().toString();
    CompletableFuture<AnswerMessage> answer = new CompletableFuture<>();
    questions.put(id, answer);
    Snapshot mesh = snapshot;
    boolean bridged = mesh.bridges().values().stream().anyMatch(each -> each.onlineAt(mesh.time()));
    if (!bridged
        || !link.publish(topics.node(node, "command"), Json.bytes(command.withId(id)), false)) {
      answer.complete(AnswerMessage.of(id, CoapAnswer.UNREACHABLE));
    }
    return answer
        .completeOnTimeout(
            AnswerMessage.of(id, CoapAnswer.TIMED_OUT),
            QUESTION_TIMEOUT.toSeconds(),
            TimeUnit.SECONDS)
        .whenComplete((result, failure) -> questions.remove(id));
  }

  private void step() throws IOException {
    List<Arrival> arrivals = new ArrayList<>();
    inbox.drainTo(arrivals);
    inboxBytes.addAndGet(
        -arrivals.stream().mapToInt(each -> each.message.getPayload().length).sum());
    Instant now = Instant.now();
    Store.Batch batch = new Store.Batch();
    arrivals.forEach(arrival -> take(arrival, now, batch));
    if (System.nanoTime() - snapshotDueNs >= 0) {
      takeSnapshot(now, batch.events);
    }
    if (!batch.isEmpty()) {
      write(batch, now);
    }
    if (System.nanoTime() - pruneDueNs >= 0) {
      prune(now.minus(config.retention()));
    }
  }

  private void take(Arrival arrival, Instant now, Store.Batch batch) {
    Topics.Parts parts = topics.parse(arrival.topic);
    byte[] payload = arrival.message.getPayload();
    try {
      Address subject = Address.parse(parts.subject());
      if (payload.length == 0 && parts.kind().equals("state")) {
        registry.forget(subject);
        batch.latestStates.remove(subject);
        batch.forgotten.add(subject);
        return;
      }
      switch (parts.kind()) {
        case "status" ->
            verdicts.add(registry.bridge(subject, Topics.isOnline(payload), null, now));
        case "stats" ->
            verdicts.add(
                registry.bridge(subject, true, Json.parse(payload, BridgeStats.class), now));
        case "state" -> takeState(subject, Json.parse(payload, StateMessage.class), now, batch);
        default -> takeReading(subject, Json.parse(payload, ReadingMessage.class), now, batch);
      }
    } catch (MalformedException | IllegalArgumentException e) {
      Logger.debug(
          "skipped a message on {}: {}", Spelling.printable(arrival.topic), e.getMessage());
      verdicts.add(Verdict.MALFORMED);
    }
  }

  private void takeState(Address subject, StateMessage state, Instant now, Store.Batch batch) {
    WireReader.require(subject.equals(state.address()), "another node's state");
    StateMessage before = registry.state(subject);
    Verdict verdict = registry.accept(state, now);
    verdicts.add(verdict);
    if (verdict == Verdict.ACCEPTED) {
      batch.latestStates.put(subject, state);
      if (Timeline.placeChanged(before, state)) {
        batch.changedStates.add(state);
      }
      Timeline.ofState(before, state, snapshot, batch.events);
    }
  }

  /** Its verdict is the store's, since only that knows every reading. */
  private void takeReading(
      Address subject, ReadingMessage reading, Instant now, Store.Batch batch) {
    WireReader.require(subject.equals(reading.address()), "another node's reading");
    batch.readings.add(reading);
    ReadingMessage before = registry.latest(subject, reading.device());
    if ((before == null || !before.id().equals(reading.id())) && registry.accept(reading, now)) {
      Timeline.ofReading(before, reading, batch.events);
      if (HomeAssistant.differ(before, reading)) {
        announcer.devicesChanged(subject);
      }
    }
  }

  private void write(Store.Batch batch, Instant now) throws IOException {
    int fresh;
    try {
      fresh = store.write(batch, now);
      storeFailing = false;
    } catch (IOException e) {
      // With no receipt given, the bridges keep these readings and send them again.
      storeFailing = true;
      throw e;
    }
    verdicts.add(Verdict.ACCEPTED, fresh);
    verdicts.add(Verdict.DUPLICATE, batch.readings.size() - fresh);
    Map<Address, List<String>> receipts = new HashMap<>();
    batch.readings.forEach(
        reading ->
            receipts.computeIfAbsent(reading.via(), absent -> new ArrayList<>()).add(reading.id()));
    receipts.forEach(
        (gateway, ids) -> {
          for (int from = 0; from < ids.size(); from += Receipt.MAX_IDS) {
            Receipt receipt =
                new Receipt(
                    Json.VERSION, ids.subList(from, Math.min(ids.size(), from + Receipt.MAX_IDS)));
            link.publish(topics.gateway(gateway, "receipt"), Json.bytes(receipt), false);
          }
        });
  }

  private void takeSnapshot(Instant now, List<Event> events) {
    long startNs = System.nanoTime();
    Snapshot before = snapshot;
    Snapshot after = registry.snapshot(now);
    boolean all = reconnected.getAndSet(false);
    for (NodeView node : after.nodes().values()) {
      NodeView old = before.nodes().get(node.address());
      NodeView.Status was = old == null ? NodeView.Status.UNKNOWN : old.status();
      boolean changed = was != node.status() && node.status() != NodeView.Status.UNKNOWN;
      if (changed) {
        events.add(Timeline.ofStatus(was, node, now));
      }
      if (changed || all) {
        announcer.statusChanged(node.address());
      }
      if (all || (changed && was == NodeView.Status.UNKNOWN)) {
        announcer.devicesChanged(node.address());
      }
    }
    snapshot = after;
    announcer.publish(after);
    // However large the mesh, picturing it takes at most a tenth of the time.
    long endNs = System.nanoTime();
    snapshotDueNs = endNs + Math.max(SNAPSHOT_INTERVAL.toNanos(), 9 * (endNs - startNs));
  }

  private void prune(Instant before) throws IOException {
    pruneDueNs = System.nanoTime() + PRUNE_INTERVAL.toNanos();
    registry.forgetSilentSince(before);
    if (store.prune(before)) {
      pruneDueNs = System.nanoTime();
    }
  }

  @Override
  public void close() {
    worker.close();
    link.close();
    store.close();
  }

  private final class Inbox implements MqttLink.Handler {
    @Override
    public void connected() {
      reconnected.set(true);
    }

    @Override
    public void received(String topic, byte[] payload, boolean retained) {
      if (payload.length > Json.MAX_MESSAGE_BYTES) {
        verdicts.add(Verdict.OVERSIZED);
      } else if (topic.endsWith("/answer") && topics.parse(topic).kind().equals("answer")) {
        answered(payload);
      } else if (!topic.equals(topics.collectorStatus())) {
        enqueue(new Arrival(topic, new MqttMessage(payload)));
      }
    }

    private void answered(byte[] payload) {
      try {
        AnswerMessage answer = Json.parse(payload, AnswerMessage.class);
        Optional.ofNullable(answer.id())
            .map(questions::get)
            .ifPresent(each -> each.complete(answer));
      } catch (MalformedException e) {
        verdicts.add(Verdict.MALFORMED);
      }
    }

    private void enqueue(Arrival arrival) {
      while (worker.isOpen() && (inboxBytes.get() > INBOX_BYTES || !inbox.offer(arrival))) {
        worker.wake();
        LockSupport.parkNanos(2_000_000);
      }
      inboxBytes.addAndGet(arrival.message.getPayload().length);
    }
  }
}
