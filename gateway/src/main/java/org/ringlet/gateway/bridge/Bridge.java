package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tally;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.wire.MalformedException;
import org.tinylog.Logger;

/** Joins a gateway's node to the broker: reports and readings go up, and commands come down. */
public final class Bridge implements AutoCloseable {
  private static final int MAX_WAITING_MESSAGES = 4096;

  private record Outgoing(String topic, Object message) {}

  /** An application's datagram, with its bytes in base64. */
  record DatagramMessage(
      int v, Address address, String name, Address via, Instant time, String data) {}

  private final Address self;
  private final GatewayConfig config;
  private final Topics topics;
  private final Tally<BridgeEvent> tally = new Tally<>(BridgeEvent.class);
  private final Peers peers = new Peers();
  private final BlockingQueue<Outgoing> outgoing = new ArrayBlockingQueue<>(MAX_WAITING_MESSAGES);
  private final List<Mesh.Subscription> subscriptions = new ArrayList<>();
  private final Spool spool;
  private final Worker worker;
  private final MqttLink link;
  private final Forwarder forwarder;
  private final Reports reports;
  private final Downlink downlink;
  private final Commands commands;
  private final Commands groupCommands;
  private volatile long statsDueNs = System.nanoTime();
  private boolean refusing;

  private Bridge(Mesh mesh, CoapCaller coap, GatewayConfig config, BrokerAccess broker)
      throws IOException {
    this.self = mesh.address();
    this.config = config;
    topics = new Topics(config.network());
    spool =
        new Spool(
            config.dataDirectory().resolve("spool-" + self + ".db"),
            config.bridging().spoolReadings());
    worker = new Worker("bridge", Duration.ofMillis(200), this::step);
    List<String> filters =
        List.of(
            topics.everyGateway("status"),
            topics.everyGateway("stats"),
            topics.gateway(self, "receipt"),
            topics.collectorStatus(),
            topics.everyNode("state"),
            topics.everyNode("answer"),
            topics.everyNode("command"),
            topics.everyNode("set/+"),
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
    forwarder = new Forwarder(spool, link, topics, config.bridging().receipts(), worker::wake);
    Reports known = new Reports(mesh);
    reports = known;
    downlink =
        new Downlink(mesh, coap, config.bridging().requestsPerMinute(), known::membersOf, tally);
    commands =
        new Commands(
            Commands.Scope.NODE,
            mesh,
            config.directory(),
            downlink,
            node -> peers.inOrderFor(node == null ? null : known.via(node)),
            this::answer,
            tally);
    groupCommands =
        new Commands(
            Commands.Scope.GROUP,
            mesh,
            config.directory(),
            downlink,
            peers::inOrderFor,
            this::answerForGroup,
            tally);
  }

  /** Returns at once, whether or not the broker is there. The mesh must be safe for any thread. */
  public static Bridge start(Mesh mesh, CoapCaller coap, GatewayConfig config, BrokerAccess broker)
      throws IOException {
    Bridge bridge = new Bridge(mesh, coap, config, broker);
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
    reports.heardOf(self);
  }

  public Downlink downlink() {
    return downlink;
  }

  private static Instant now() {
    return Instant.now().truncatedTo(ChronoUnit.MILLIS);
  }

  private void onReport(Datagram datagram) {
    try {
      reports.fromMesh(
          StateMessage.of(
              datagram.source(),
              Report.parse(datagram.payload()),
              self,
              now(),
              config.directory()));
      tally.add(BridgeEvent.REPORTS);
      worker.wake();
    } catch (MalformedException e) {
      // An empty one is a gateway's request, which the node itself answers.
      if (datagram.payload().length > 0) {
        tally.add(BridgeEvent.MALFORMED);
      }
    }
  }

  private boolean onReading(Reading reading) {
    String refusal;
    try {
      reports.heardOf(reading.datagram().source());
      if (spool.add(ReadingMessage.of(reading, self, now(), config.directory()))) {
        tally.add(BridgeEvent.READINGS);
        refusing = false;
        worker.wake();
        return true;
      }
      refusal = "the spool is full";
    } catch (MalformedException e) {
      // Refused, it would come again for ever and hold up the readings behind it.
      tally.add(BridgeEvent.MALFORMED);
      return true;
    } catch (IOException e) {
      refusal = String.valueOf(e.getMessage());
    }
    if (!refusing) {
      Logger.warn("{}; the nodes keep their readings", refusal);
    }
    refusing = true;
    tally.add(BridgeEvent.READINGS_REFUSED);
    return false;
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

  private void enqueue(Outgoing message, BridgeEvent ifFull) {
    if (!outgoing.offer(message)) {
      tally.add(ifFull);
    }
    worker.wake();
  }

  private void step() throws IOException {
    for (Outgoing next = outgoing.peek();
        next != null && link.publish(next.topic, Json.bytes(next.message), false);
        next = outgoing.peek()) {
      outgoing.remove();
    }
    if (System.nanoTime() - statsDueNs >= 0) {
      statsDueNs = System.nanoTime() + BridgeStats.INTERVAL.toNanos();
      BridgeStats stats =
          new BridgeStats(
              Json.VERSION, spool.size(), config.bridging().spoolReadings(), tally.byName());
      link.publish(topics.gateway(self, "stats"), Json.bytes(stats), false);
    }
    reports.publish(link, topics);
    reports.askNext();
    commands.answerForTheDead();
    groupCommands.answerForTheDead();
    forwarder.step();
  }

  @Override
  public void close() {
    subscriptions.forEach(Mesh.Subscription::close);
    worker.close();
    link.close();
    spool.close();
  }

  private final class Inbox implements MqttLink.Handler {
    @Override
    public void connecting() {
      forwarder.collectorIs(false);
    }

    @Override
    public void connected() {
      reports.publishAllAgain(self);
      forwarder.connected();
      statsDueNs = System.nanoTime();
      worker.wake();
    }

    @Override
    public void received(String topic, byte[] payload, boolean retained) {
      Topics.Parts parts = topics.parse(topic);
      try {
        switch (parts.scope()) {
          case "collector" -> forwarder.collectorIs(Topics.isOnline(payload));
          case "gateway" -> fromBridge(Address.parse(parts.subject()), parts.kind(), payload);
          case "group" -> about(groupCommands, parts, payload, retained);
          default -> about(commands, parts, payload, retained);
        }
      } catch (MalformedException | IllegalArgumentException e) {
        tally.add(BridgeEvent.MALFORMED);
      }
    }

    private void fromBridge(Address bridge, String kind, byte[] payload) {
      if (kind.equals("receipt")) {
        forwarder.safe(Json.parse(payload, Receipt.class).ids());
        return;
      }
      peers.status(bridge, kind.equals("stats") || Topics.isOnline(payload));
    }

    private void about(Commands runner, Topics.Parts parts, byte[] payload, boolean retained) {
      // An empty message only clears what a topic retains.
      if (payload.length == 0) {
        return;
      }
      if (parts.kind().equals("state")) {
        reports.fromBroker(Json.parse(payload, StateMessage.class), retained);
      } else if (parts.kind().equals("answer")) {
        runner.answered(parts.subject(), Json.parse(payload, AnswerMessage.class));
      } else if (retained) {
        tally.add(BridgeEvent.RETAINED_COMMANDS);
      } else if (parts.kind().equals("set")) {
        runner.set(parts.subject(), parts.detail(), payload);
      } else {
        runner.command(parts.subject(), payload);
      }
    }
  }
}
