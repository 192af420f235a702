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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.CommandRecord;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.StateMessage;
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

  private final Worker worker;
  private final Inbox inbox;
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
    spooler = new Spooler(self, config, commit, this::publishStatsSoon);
    worker = new Worker("bridge", Duration.ofMillis(200), this::step);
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
    inbox =
        new Inbox(
            self,
            config,
            reports,
            downlink,
            waiting.queue,
            peers,
            commands,
            groupCommands,
            counts,
            this::publishStatsSoon,
            worker::wake);
    link =
        new MqttLink(
            "bridge " + self,
            self.toString(),
            broker,
            topics.gateway(self, "status"),
            inbox.filters(),
            inbox);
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
      inbox.deliverTo(forwarder);
      forwarder.step();
    }
  }

  private void publishStatsSoon() {
    statsDueNs = System.nanoTime();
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
}
