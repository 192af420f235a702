package org.ringlet.gateway.collector;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.clock.WallClock;
import org.ringlet.gateway.collector.Dispatcher.Arrival;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.CommandRecord;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.gateway.store.Database;
import org.ringlet.gateway.store.Event;
import org.ringlet.gateway.store.History;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;
import org.tinylog.Logger;

/**
 * Listens to any number of bridges through the broker, stores what they publish and gives them
 * receipts. One thread does all of it; when that falls behind, the bounded inbox holds back the
 * broker.
 */
public final class Collector implements AutoCloseable {
  public static final String ID_FILE = "collector-id";

  private static final int MAX_TASKS = 1024;
  private static final int INBOX_MESSAGES = 2048;
  private static final int INBOX_BYTES = 4 << 20;
  private static final Duration SNAPSHOT_INTERVAL = Duration.ofMillis(500);
  private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(5);

  private static final Duration FULL_INBOX_PAUSE = Duration.ofMillis(2);

  /** However large the mesh, snapshots take at most a tenth of the time. */
  private static final int PAUSE_PER_SNAPSHOT = 9;

  private record Flush(@Nullable Address node, CountDownLatch done) {}

  private final Dispatcher dispatcher;
  private final Topics topics;
  private final EventCounts<Verdict> verdicts = new EventCounts<>(Verdict.class);
  private final BlockingQueue<Arrival> inbox = new ArrayBlockingQueue<>(INBOX_MESSAGES);
  private final AtomicInteger inboxBytes = new AtomicInteger();
  private final PendingRequests requests = new PendingRequests();
  private final QueueView queue = new QueueView();

  private final Registry registry;
  private final Recorder recorder;
  private final WallClock clock = new WallClock();
  private final Queue<Flush> flushes = new ConcurrentLinkedQueue<>();
  private final List<Supplier<List<Problem>>> watched = new CopyOnWriteArrayList<>();

  /** What other threads want done on the collector's own. */
  private final BlockingQueue<Runnable> tasks = new ArrayBlockingQueue<>(MAX_TASKS);

  private final Thresholds thresholds;
  private final Labels labels;
  private final double dutyCycle;
  private final History history;
  private final MqttLink link;
  private final Announcer announcer;
  private final Worker worker;
  private volatile Snapshot snapshot;
  private boolean restored;
  private long snapshotDueNs = System.nanoTime();

  private Collector(GatewayConfig config, BrokerAccess broker) {
    dutyCycle = config.alerting().dutyCycle();
    thresholds = new Thresholds(config.alerting().thresholds());
    labels = new Labels(config.dataDirectory(), config.directory(), this::onLabel);
    topics = new Topics(config.network());
    history = new History(config.dataDirectory(), config.directory());
    registry = new Registry(config.network(), config.directory());
    snapshot = registry.snapshot(Instant.now());
    recorder = new Recorder(config, verdicts, new StoreListener(), this::publish);
    worker = new Worker("collector", Duration.ofMillis(50), this::step);
    List<String> filters =
        new ArrayList<>(
            List.of(
                topics.collectorStatus(),
                topics.collector(recorder.id, "reading"),
                topics.everyGateway("status"),
                topics.everyGateway("stats"),
                topics.everyGateway("clock"),
                topics.everyNode("forgotten"),
                topics.everyNode("state"),
                topics.everyNode("reading/+"),
                topics.everyNode("output/+"),
                topics.everyNode("answer"),
                topics.everyNode("queue/+"),
                topics.everyNode("label"),
                topics.record(),
                topics.everyNode("status")));
    Optional.ofNullable(config.homeAssistantPrefix())
        .map(HomeAssistant::birthTopic)
        .ifPresent(filters::add);
    link =
        new MqttLink(
            "collector",
            UUID.randomUUID().toString(),
            broker,
            topics.collectorStatus(),
            filters,
            new Inbox());
    announcer = new Announcer(link, config, registry);
    dispatcher = new Dispatcher(topics, registry, recorder, announcer, verdicts, this::snapshot);
  }

  /** Starts whether or not the broker is there and the store works. */
  public static Collector start(GatewayConfig config, BrokerAccess broker) {
    Collector collector = new Collector(config, broker);
    collector.recorder.step();
    collector.worker.start();
    collector.link.start();
    return collector;
  }

  /** False if the broker cannot take it now. */
  public boolean publish(String topic, byte[] payload) {
    return link.publish(topic, payload, false);
  }

  /** At most about a second old. */
  public Snapshot snapshot() {
    return snapshot;
  }

  /** With every reading that has come so far. */
  public History history() {
    return historyOf(null);
  }

  /** First stores the readings that wait, if any is of this node, or of any node for null. */
  public History historyOf(@Nullable Address node) {
    Flush flush = new Flush(node, new CountDownLatch(1));
    flushes.add(flush);
    worker.wake();
    try {
      if (!flush.done.await(FLUSH_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)) {
        flushes.remove(flush);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return history;
  }

  /** Newest first. An open dashboard asks all the time, so this does not have anything stored. */
  public List<Event> events(@Nullable Address node, @Nullable String kind, int limit)
      throws IOException {
    List<Event> events = new ArrayList<>(recorder.unwrittenEvents());
    events.removeIf(event -> node != null && !event.address().equals(node));
    events.removeIf(event -> kind != null && !event.kind().equals(kind));
    Collections.reverse(events);
    // The dashboard must go on showing its findings, which say what is wrong with the store.
    if (!isStoreFailing()) {
      Set<Event> unwritten = Set.copyOf(events);
      history.events(node, kind, limit).stream()
          .filter(event -> !unwritten.contains(event))
          .forEach(events::add);
    }
    return events.stream().limit(limit).toList();
  }

  /** Has the store checked, if that is why a query failed. */
  public void onQueryFailure(IOException failure) {
    if (Database.isDamage(failure)) {
      recorder.onDamage();
    }
  }

  /** The problems of another part of this process become findings too. */
  public void watch(Supplier<List<Problem>> problems) {
    watched.add(problems);
  }

  public List<Findings.Finding> findings() {
    return Findings.abridged(allFindings(snapshot));
  }

  public List<Findings.Finding> allFindings(Snapshot mesh) {
    List<Problem> problems = new ArrayList<>(recorder.problems());
    labels.problem().ifPresent(problems::add);
    watched.forEach(each -> problems.addAll(each.get()));
    return Stream.concat(
            Findings.of(mesh, isConnected(), problems, dutyCycle).stream(),
            thresholds.check(mesh).stream())
        .toList();
  }

  public Thresholds thresholds() {
    return thresholds;
  }

  public Labels labels() {
    return labels;
  }

  private void onLabel(Label label) {
    later(
        () -> {
          announcer.label(label);
          if (label.retired()) {
            withdrawCommandsBefore(label);
            dispatcher.forget(label.address(), Instant.now());
          }
        });
  }

  /** Notes who did what. The text goes on from the node's name. */
  public void record(NodeView node, String text) {
    record(node.address(), node.name(), text);
  }

  public void record(Address node, String name, String text) {
    record(new Event(Instant.now(), node, name, Timeline.ACTION, text));
  }

  private void record(Event event) {
    later(() -> recorder.batch().events.add(event));
  }

  private void later(Runnable task) {
    if (!tasks.offer(task)) {
      verdicts.add(Verdict.OVER_LIMIT);
    }
  }

  /** False once one of its threads hangs. */
  public boolean isAlive() {
    return worker.isAlive() && link.isAlive();
  }

  public EventCounts<Verdict> verdicts() {
    return verdicts;
  }

  public boolean isConnected() {
    return link.isConnected();
  }

  public boolean isStoreFailing() {
    return recorder.isFailing();
  }

  /** Sends a command through the broker, like any other client. There is always an answer. */
  public CompletableFuture<AnswerMessage> ask(Address node, CommandMessage command, String who) {
    String id = UUID.randomUUID().toString();
    requests.noteSender(id, who);
    return requests.ask(
        id, () -> publishToBridges(node, "command", Json.bytes(command.withId(id))));
  }

  /** Gives the command's last answer, which is its node's if it was under way already. */
  public CompletableFuture<AnswerMessage> withdraw(CommandKey key) {
    return requests.ask(key.id(), () -> publishWithdrawal(key));
  }

  private boolean publishWithdrawal(CommandKey key) {
    return publishToBridges(key.address(), "withdraw", key.id().getBytes(UTF_8));
  }

  /** They would run if the board were ever switched on again. */
  private void withdrawCommandsBefore(Label retirement) {
    Address node = retirement.address();
    for (QueueView.Item waiting : queue.list(node, Instant.now()).waiting()) {
      if (!waiting.time().isAfter(retirement.time())) {
        publishWithdrawal(new CommandKey(node, waiting.id()));
      }
    }
  }

  private boolean publishToBridges(Address node, String kind, byte[] payload) {
    Snapshot mesh = snapshot;
    return mesh.bridges().values().stream().anyMatch(each -> each.onlineAt(mesh.time()))
        && link.publish(topics.node(node, kind), payload, false);
  }

  public QueueView queue() {
    return queue;
  }

  /** A revoked node is gone for good, and would otherwise be a finding for ever. */
  private void retireRevoked() {
    Snapshot mesh = snapshot;
    mesh.bridges().values().stream()
        .flatMap(bridge -> Stream.ofNullable(bridge.stats()))
        .flatMap(stats -> Stream.ofNullable(stats.revoked()).flatMap(List::stream))
        .distinct()
        .flatMap(address -> Stream.ofNullable(mesh.nodes().get(address)))
        .forEach(node -> retireRevoked(mesh, node));
  }

  private void retireRevoked(Snapshot mesh, NodeView node) {
    if (labels.of(node.address()).filter(Label::retired).isPresent()) {
      dispatcher.forget(node.address(), mesh.time());
      return;
    }
    try {
      record(node, "was revoked by an order");
      labels.set(mesh, node.address(), null, null, true);
    } catch (IOException | IllegalArgumentException e) {
      Logger.warn("{} is revoked, but cannot be retired for good: {}", node.name(), e.getMessage());
    }
  }

  private void step() {
    List<Flush> asked = new ArrayList<>();
    for (Flush each = flushes.poll(); each != null; each = flushes.poll()) {
      asked.add(each);
    }
    List<Arrival> arrivals = new ArrayList<>();
    inbox.drainTo(arrivals);
    inboxBytes.addAndGet(-arrivals.stream().mapToInt(each -> each.payload.length).sum());
    WallClock.Tick tick = clock.read();
    if (!tick.step().isZero()) {
      registry.onClockStep(tick.step());
    }
    for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
      task.run();
    }
    arrivals.forEach(arrival -> dispatcher.take(arrival, tick.now()));

    if (System.nanoTime() - snapshotDueNs >= 0) {
      takeSnapshot(tick.now());
      retireRevoked();
    }
    for (Flush flush : asked) {
      if (flush.node == null || recorder.batch().hasHistoryOf(flush.node)) {
        recorder.commitSoon();
      }
    }
    recorder.step();
    asked.forEach(flush -> flush.done.countDown());
  }

  private void takeSnapshot(Instant now) {
    long startNs = System.nanoTime();
    Snapshot before = snapshot;
    Snapshot after = registry.snapshot(now);
    for (NodeView node : after.nodes().values()) {
      NodeView old = before.nodes().get(node.address());
      NodeView.Status was = old == null ? NodeView.Status.UNKNOWN : old.status();
      if (was != node.status() && node.status() != NodeView.Status.UNKNOWN) {
        recorder.batch().events.add(Timeline.ofStatus(was, node, now));
        announcer.statusChanged(node.address());
        if (was == NodeView.Status.UNKNOWN) {
          announcer.devicesChanged(node.address());
        }
      }
    }
    snapshot = after;
    announcer.publish(after, node -> dispatcher.forget(node, now));
    long endNs = System.nanoTime();
    snapshotDueNs =
        endNs + Math.max(SNAPSHOT_INTERVAL.toNanos(), PAUSE_PER_SNAPSHOT * (endNs - startNs));
  }

  @Override
  public void close() {
    worker.close();
    recorder.close();
    link.close();
  }

  private final class StoreListener implements Recorder.Listener {
    @Override
    public void onOpen() throws IOException {
      if (!restored) {
        Instant now = Instant.now();
        history.eachForgotten(registry::forget);
        history.eachLatestState(state -> registry.accept(state, now));
        history.eachLatestReading(reading -> registry.restore(reading, now));
        history.eachRecentSignal(registry::restore);
        registry.onRestored(now);
        restored = true;
        snapshot = registry.snapshot(now);
      }
    }

    @Override
    public void onSilent(String node) {
      snapshot.nodes().values().stream()
          .filter(
              each ->
                  each.status() == NodeView.Status.OFFLINE
                      && each.address().toString().equals(node))
          .forEach(each -> dispatcher.forget(each.address(), Instant.now()));
    }
  }

  private final class Inbox implements MqttLink.Handler {
    @Override
    public void connecting() {
      queue.onConnecting();
      requests.onConnecting();
      enqueue(Arrival.CONNECTING);
    }

    @Override
    public void connected() {
      enqueue(Arrival.CONNECTED);
    }

    @Override
    public void received(String topic, byte[] payload, boolean retained) {
      if (payload.length > Json.MAX_MESSAGE_BYTES) {
        verdicts.add(Verdict.OVERSIZED);
        return;
      }
      Topics.Parts parts = topics.parse(topic);
      // Someone waits for news of a command, so that does not queue behind the readings.
      try {
        if (parts.kind().equals("queue")) {
          CommandKey key = new CommandKey(Address.parse(parts.subject()), parts.detail());
          queue.onBroker(key, key.read(payload));
        } else if (topic.equals(topics.record())) {
          CommandRecord record = Json.parse(payload, CommandRecord.class);
          Optional<String> who = Optional.ofNullable(record.id()).flatMap(requests::takeSender);
          if (!retained) {
            record(Timeline.ofCommand(record, who, snapshot));
          }
        } else if (parts.kind().equals("label")) {
          if (payload.length > 0) {
            Label label = Json.parse(payload, Label.class);
            labels.onBroker(label);
            later(() -> announcer.devicesChanged(label.address()));
          }
        } else if (parts.kind().equals("answer")) {
          AnswerMessage answer = Json.parse(payload, AnswerMessage.class);
          String id = answer.id();
          if (id != null) {
            queue.onAnswer(parts.subject(), id, answer);
            requests.onAnswer(id, answer);
          }
        } else if (!topic.equals(topics.collectorStatus())) {
          enqueue(new Arrival(topic, payload, retained));
        }
      } catch (MalformedException | IllegalArgumentException e) {
        verdicts.add(Verdict.MALFORMED);
      }
    }

    private void enqueue(Arrival arrival) {
      while (worker.isOpen() && (inboxBytes.get() > INBOX_BYTES || !inbox.offer(arrival))) {
        worker.wake();
        LockSupport.parkNanos(FULL_INBOX_PAUSE.toNanos());
      }
      inboxBytes.addAndGet(arrival.payload.length);
    }
  }
}
