package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.CollectorStats;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.CommandRecord;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.gateway.proxy.RequestListener;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.daemon.GroupCommit;
import org.ringlet.node.runtime.ReadingFallback;
import org.ringlet.node.text.TextFile;

/** Joins a gateway's node to the broker: reports and readings go up, and commands come down. */
public final class Bridge implements RequestListener, AutoCloseable {
  private static final int MAX_WAITING_MESSAGES = 4096;

  private static final int MAX_FORWARDER_TASKS = 256;
  private static final int MAX_NAMED_PORTS = 8;

  private record Outgoing(String topic, Object message) {}

  /** An application's datagram, with its bytes in base64. */
  record DatagramMessage(
      int v, Address address, String name, Address via, Instant time, String data) {}

  private final Address self;
  private final GatewayConfig config;
  private final int speed;
  private final Topics topics;
  private final EventCounts<BridgeEvent> counts = new EventCounts<>(BridgeEvent.class);
  private final Peers peers = new Peers();
  private final BlockingQueue<Outgoing> outgoing = new ArrayBlockingQueue<>(MAX_WAITING_MESSAGES);
  private final List<Mesh.Subscription> subscriptions = new ArrayList<>();
  private final Spooler spooler;
  private final Set<Integer> unlistedPorts = new ConcurrentSkipListSet<>();

  /** Receipts and statuses from the broker, for the thread that owns the forwarder. */
  private final BlockingQueue<Consumer<Forwarder>> forwarderTasks =
      new ArrayBlockingQueue<>(MAX_FORWARDER_TASKS);

  private final AtomicBoolean reconnecting = new AtomicBoolean();
  private final Worker worker;
  private final MqttLink link;

  private final Reports reports;
  private final Downlink downlink;
  private final QueueRunner waiting;
  private final Commands commands;
  private final Commands groupCommands;
  private volatile long statsDueNs = System.nanoTime();
  private volatile Supplier<List<Address>> revoked = List::of;
  private @Nullable Forwarder forwarder;
  private @Nullable Problem unreadable;
  private List<Problem> publishedProblems = List.of();

  private Bridge(
      Mesh mesh,
      CoapCaller coap,
      WakeLocks wakeLocks,
      @Nullable GroupCommit commit,
      GatewayConfig config,
      BrokerAccess broker,
      int speed) {
    this.self = mesh.address();
    this.config = config;
    this.speed = speed;
    topics = new Topics(config.network());
    spooler = new Spooler(self, config, commit, () -> statsDueNs = System.nanoTime());
    worker = new Worker("bridge", Duration.ofMillis(200), this::step);
    List<String> filters =
        List.of(
            topics.everyGateway("status"),
            topics.everyGateway("stats"),
            topics.gateway(self, "receipt"),
            topics.everyCollector("stats"),
            topics.everyCollector("forget"),
            topics.collectorStatus(),
            topics.everyNode("state"),
            topics.everyNode("forgotten"),
            topics.everyNode("output/+"),
            topics.everyNode("answer"),
            topics.everyNode("command"),
            topics.everyNode("set/+"),
            topics.everyNode("queue/+"),
            topics.everyNode("withdraw"),
            topics.everyNode("label"),
            topics.everyGroup("answer"),
            topics.everyGroup("command"),
            topics.everyGroup("set/+"));
    link =
        new MqttLink(
            "bridge " + self,
            self.toString(),
            broker,
            topics.gateway(self, "status"),
            filters,
            new Inbox());

    Reports known = new Reports(mesh, mesh.patience().dividedBy(speed));
    reports = known;
    downlink =
        new Downlink(mesh, coap, config.bridging().requestsPerMinute(), known::membersOf, counts);
    waiting = new QueueRunner(mesh, config, downlink, known, peers, wakeLocks, worker::wake);
    Duration deadline = MeshCoap.deadline(mesh).dividedBy(speed);
    commands =
        new Commands(
            Commands.Scope.NODE,
            self,
            deadline,
            config.directory(),
            downlink,
            waiting,
            node -> peers.inOrderFor(node == null ? null : known.via(node)),
            this::answer,
            this::record,
            counts);
    groupCommands =
        new Commands(
            Commands.Scope.GROUP,
            self,
            deadline,
            config.directory(),
            downlink,
            waiting,
            peers::inOrderFor,
            this::answerForGroup,
            this::record,
            counts);
  }

  /**
   * Returns at once, whether or not the broker is there. The mesh must be safe for any thread.
   *
   * @param speed how many times as fast as the wall clock the mesh's time passes; 1 unless it is
   *     simulated
   */
  public static Bridge start(
      Mesh mesh,
      CoapCaller coap,
      WakeLocks wakeLocks,
      @Nullable GroupCommit commit,
      GatewayConfig config,
      BrokerAccess broker,
      int speed) {
    Bridge bridge = new Bridge(mesh, coap, wakeLocks, commit, config, broker, speed);
    bridge.spooler.step();
    bridge.listen(mesh);
    bridge.link.start();
    bridge.worker.start();
    return bridge;
  }

  private void listen(Mesh mesh) {
    subscriptions.add(mesh.listen(Ports.REPORT, this::onReport));
    subscriptions.add(mesh.listenForReadings(Ports.SENSOR, this::onReading));
    for (int port : config.bridging().ports()) {
      subscriptions.add(mesh.listen(port, this::onDatagram));
      subscriptions.add(mesh.listenForReadings(port, this::onReading));
    }
    if (mesh instanceof ReadingFallback others) {
      subscriptions.add(others.listenForOtherReadings(this::onUnlistedReading));
    }
    reports.heardOf(self);
  }

  /** False once one of its threads hangs. */
  public boolean isAlive() {
    return worker.isAlive() && link.isAlive();
  }

  /** The collectors retire these nodes. */
  public void reportRevoked(Supplier<List<Address>> nodes) {
    revoked = nodes;
  }

  public Downlink downlink() {
    return downlink;
  }

  private static Instant now() {
    return Instant.now().truncatedTo(ChronoUnit.MILLIS);
  }

  private void onReport(Datagram datagram) {
    try {
      StateMessage state =
          StateMessage.of(
              datagram.source(), Report.parse(datagram.payload()), self, now(), config.directory());
      reports.fromMesh(state);
      waiting.onReport(state);
      downlink.onBootMarker(state.address(), "boot", Integer.toString(state.boot()));
      counts.add(BridgeEvent.REPORTS);
      worker.wake();
    } catch (MalformedException e) {
      counts.add(BridgeEvent.MALFORMED);
    }
  }

  private boolean onUnlistedReading(Reading reading) {
    if (unlistedPorts.size() < MAX_NAMED_PORTS) {
      unlistedPorts.add(reading.datagram().port());
    }
    return onReading(reading);
  }

  private boolean onReading(Reading reading) {
    reports.heardOf(reading.datagram().source());
    try {
      boolean taken = spooler.take(withWallAge(reading));
      counts.add(taken ? BridgeEvent.READINGS : BridgeEvent.READINGS_REFUSED);
      worker.wake();
      return taken;
    } catch (MalformedException e) {
      // Refused, it would come again for ever and hold up the readings behind it.
      counts.add(BridgeEvent.MALFORMED);
      return true;
    }
  }

  private Reading withWallAge(Reading reading) {
    return new Reading(
        reading.datagram(),
        reading.stream(),
        reading.sequence(),
        reading.age().dividedBy(speed),
        reading.ageUncertain());
  }

  private void onDatagram(Datagram datagram) {
    Address source = datagram.source();
    DatagramMessage message =
        new DatagramMessage(
            Json.VERSION,
            source,
            config.directory().name(source),
            self,
            now(),
            Base64.getEncoder().encodeToString(datagram.payload()));
    enqueue(
        new Outgoing(topics.node(source, "datagram/" + datagram.port()), message),
        BridgeEvent.DATAGRAMS_DROPPED);
  }

  private void answer(String subject, AnswerMessage answer) {
    enqueue(new Outgoing(topics.node(subject, "answer"), answer), BridgeEvent.ANSWERS_DROPPED);
  }

  private void answerForGroup(String group, AnswerMessage answer) {
    enqueue(new Outgoing(topics.group(group, "answer"), answer), BridgeEvent.ANSWERS_DROPPED);
  }

  private void record(CommandRecord record) {
    enqueue(new Outgoing(topics.record(), record), BridgeEvent.ANSWERS_DROPPED);
  }

  @Override
  public void onRequest(boolean group, String subject, CommandMessage command, String route) {
    (group ? groupCommands : commands).onSending(subject, command, route);
  }

  private void enqueue(Outgoing message, BridgeEvent ifFull) {
    if (!outgoing.offer(message)) {
      counts.add(ifFull);
    }
    worker.wake();
  }

  private void step() throws IOException {
    waiting.step(link, topics, this::answer);
    for (Outgoing next = outgoing.peek();
        next != null && link.publish(next.topic, Json.bytes(next.message), false);
        next = outgoing.peek()) {
      outgoing.remove();
    }
    spooler.step();
    publishStats();
    reports.publish(link, topics);
    reports.askNext();
    commands.answerForFailedPeers();
    groupCommands.answerForFailedPeers();
    try {
      forward();
      unreadable = null;
    } catch (IOException e) {
      unreadable =
          new Problem("spool_failing", true, "The spool cannot be read: " + TextFile.reason(e));
      throw e;
    }
  }

  private void forward() throws IOException {
    if (forwarder == null) {
      forwarder =
          spooler
              .spool()
              .map(spool -> new Forwarder(spool, link, topics, config.bridging(), counts))
              .orElse(null);
    }
    if (forwarder != null) {
      if (reconnecting.getAndSet(false)) {
        forwarder.onConnecting();
      }
      for (Consumer<Forwarder> each = forwarderTasks.poll();
          each != null;
          each = forwarderTasks.poll()) {
        each.accept(forwarder);
      }
      forwarder.step();
    }
  }

  private void publishStats() {
    List<Problem> problems = new ArrayList<>(spooler.problems());
    Optional.ofNullable(forwarder).map(Forwarder::problems).ifPresent(problems::addAll);
    Optional.ofNullable(unreadable).ifPresent(problems::add);
    waiting.problem().ifPresent(problems::add);
    for (int port : unlistedPorts) {
      problems.add(
          new Problem(
              "port",
              false,
              "Readings come for port %d, which nothing here listens to. They are stored under the device name port-%1$d. Add the port to [mqtt] ports to end this warning."
                  .formatted(port)));
    }
    if (System.nanoTime() - statsDueNs >= 0 || !problems.equals(publishedProblems)) {
      statsDueNs = System.nanoTime() + BridgeStats.INTERVAL.toNanos();
      publishedProblems = problems;
      int spooled = spooler.spool().map(Spool::size).orElse(0);
      BridgeStats stats =
          new BridgeStats(
              Json.VERSION,
              spooled,
              config.bridging().spoolReadings(),
              counts.byName(),
              now(),
              problems,
              revoked.get());
      link.publish(topics.gateway(self, "stats"), Json.bytes(stats), false);
    }
  }

  @Override
  public void close() {
    subscriptions.forEach(Mesh.Subscription::close);
    worker.close();
    link.close();
    waiting.close();
    spooler.close();
  }

  private final class Inbox implements MqttLink.Handler {
    @Override
    public void connecting() {
      reconnecting.set(true);
      waiting.queue.onConnecting();
    }

    @Override
    public void connected() {
      reports.publishAllAgain(self);

      statsDueNs = System.nanoTime();
      worker.wake();
    }

    @Override
    public void received(String topic, byte[] payload, boolean retained) {
      Topics.Parts parts = topics.parse(topic);
      // A collector or a bridge has just connected.
      if (!retained
          && !parts.scope().equals("node")
          && topic.endsWith("/status")
          && Topics.isOnline(payload)) {
        waiting.queue.publishAllAgain();
      }
      try {
        switch (parts.scope()) {
          case "collector" -> fromCollector(parts, payload, retained);
          case "gateway" -> fromBridge(Address.parse(parts.subject()), parts.kind(), payload);
          case "group" -> onCommandTopic(groupCommands, parts, payload, retained);
          default -> onNodeTopic(parts, payload, retained);
        }
      } catch (MalformedException | IllegalArgumentException e) {
        counts.add(BridgeEvent.MALFORMED);
      }
    }

    /** If the queue is full the task is dropped, which only causes readings to be sent again. */
    private void toForwarder(Consumer<Forwarder> each) {
      if (forwarderTasks.offer(each)) {
        worker.wake();
      }
    }

    private void fromCollector(Topics.Parts parts, byte[] payload, boolean retained) {
      if (parts.kind().isEmpty()) {
        boolean online = Topics.isOnline(payload);
        toForwarder(each -> each.onStatus(online));
      } else if (!retained && CollectorStats.ID.matcher(parts.subject()).matches()) {
        CollectorStats stats =
            parts.kind().equals("stats") ? Json.parse(payload, CollectorStats.class) : null;
        toForwarder(
            stats == null
                ? each -> each.forget(parts.subject())
                : each -> each.onStats(parts.subject(), stats));
      }
    }

    private void onNodeTopic(Topics.Parts parts, byte[] payload, boolean retained) {
      boolean cleared = payload.length == 0;
      if (parts.kind().equals("state") && cleared) {
        reports.forget(Address.parse(parts.subject()), state -> true);
      } else if (parts.kind().equals("state")) {
        StateMessage state = Json.parse(payload, StateMessage.class);
        // A collector also publishes old states again, for a broker that has lost them.
        reports.fromBroker(
            state,
            retained
                || state.time().isBefore(now().minus(BridgeStats.LIFETIME))
                || state.via().equals(self));
        downlink.onBootMarker(state.address(), "boot", Integer.toString(state.boot()));
      } else if (parts.kind().equals("forgotten") && !cleared) {
        reports.forget(
            Address.parse(parts.subject()), Json.parse(payload, Tombstone.class)::covers);
      } else if (parts.kind().equals("output") && !cleared) {
        ReadingMessage reading = Json.parse(payload, ReadingMessage.class);
        downlink.onBootMarker(reading.address(), "stream", reading.stream());
      } else if (parts.kind().equals("label") && !cleared) {
        config.directory().apply(Json.parse(payload, Label.class));
      } else if (parts.kind().equals("queue")) {
        CommandKey key = new CommandKey(Address.parse(parts.subject()), parts.detail());
        waiting.queue.onBroker(key, key.read(payload));
        worker.wake();
      } else {
        onCommandTopic(commands, parts, payload, retained);
      }
    }

    private void fromBridge(Address bridge, String kind, byte[] payload) {
      if (kind.equals("receipt")) {
        Receipt receipt = Json.parse(payload, Receipt.class);
        toForwarder(each -> each.onReceipt(receipt));
        return;
      }
      peers.status(bridge, kind.equals("stats") || Topics.isOnline(payload));
      // The echo of our own message comes after all that the broker retains.
      if (bridge.equals(self) && kind.equals("stats")) {
        waiting.queue.onSynced();
      }
    }

    private void onCommandTopic(
        Commands runner, Topics.Parts parts, byte[] payload, boolean retained) {
      // An empty message only clears what a topic retains.
      if (payload.length == 0) {
        return;
      }
      if (parts.kind().equals("answer")) {
        runner.answered(parts.subject(), Json.parse(payload, AnswerMessage.class));
      } else if (retained) {
        counts.add(BridgeEvent.RETAINED_COMMANDS);
      } else if (parts.kind().equals("withdraw")) {
        runner.withdraw(parts.subject(), payload);
      } else if (parts.kind().equals("set")) {
        runner.set(parts.subject(), parts.detail(), payload);
      } else {
        runner.command(parts.subject(), payload);
      }
    }
  }
}
