package org.ringlet.gateway.bridge;

import java.time.Instant;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.CollectorStats;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.Receipt;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;

/** Hands each message that a bridge gets from the broker to the part that it concerns. */
final class Inbox implements MqttLink.Handler {
  private static final int MAX_FORWARDER_TASKS = 256;

  private final Address self;
  private final Topics topics;
  private final Directory directory;
  private final Reports reports;
  private final Downlink downlink;
  private final CommandQueue queue;
  private final Peers peers;
  private final Commands commands;
  private final Commands groupCommands;
  private final EventCounts<BridgeEvent> counts;
  private final Runnable publishStatsSoon;
  private final Runnable wake;

  /** Receipts and statuses, for the thread that owns the forwarder. */
  private final BlockingQueue<Consumer<Forwarder>> forwarderTasks =
      new ArrayBlockingQueue<>(MAX_FORWARDER_TASKS);

  private final AtomicBoolean reconnecting = new AtomicBoolean();

  Inbox(
      Address self,
      GatewayConfig config,
      Reports reports,
      Downlink downlink,
      CommandQueue queue,
      Peers peers,
      Commands commands,
      Commands groupCommands,
      EventCounts<BridgeEvent> counts,
      Runnable publishStatsSoon,
      Runnable wake) {
    this.self = self;
    topics = new Topics(config.network());
    directory = config.directory();
    this.reports = reports;
    this.downlink = downlink;
    this.queue = queue;
    this.peers = peers;
    this.commands = commands;
    this.groupCommands = groupCommands;
    this.counts = counts;
    this.publishStatsSoon = publishStatsSoon;
    this.wake = wake;
  }

  /** The topics to subscribe to. */
  List<String> filters() {
    return List.of(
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
  }

  /** Tells the forwarder what has come for it, on the caller's thread. */
  void deliverTo(Forwarder forwarder) {
    if (reconnecting.getAndSet(false)) {
      forwarder.onConnecting();
    }
    for (Consumer<Forwarder> each = forwarderTasks.poll();
        each != null;
        each = forwarderTasks.poll()) {
      each.accept(forwarder);
    }
  }

  @Override
  public void connecting() {
    reconnecting.set(true);
    queue.onConnecting();
  }

  @Override
  public void connected() {
    reports.publishAllAgain(self);
    publishStatsSoon.run();
    wake.run();
  }

  @Override
  public void received(String topic, byte[] payload, boolean retained) {
    Topics.Parts parts = topics.parse(topic);
    // A collector or a bridge has just connected.
    if (!retained
        && !parts.scope().equals("node")
        && topic.endsWith("/status")
        && Topics.isOnline(payload)) {
      queue.publishAllAgain();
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
      wake.run();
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
              || state.time().isBefore(Instant.now().minus(BridgeStats.LIFETIME))
              || state.via().equals(self));
      downlink.onBootMarker(state.address(), "boot", Integer.toString(state.boot()));
    } else if (parts.kind().equals("forgotten") && !cleared) {
      reports.forget(Address.parse(parts.subject()), Json.parse(payload, Tombstone.class)::covers);
    } else if (parts.kind().equals("output") && !cleared) {
      ReadingMessage reading = Json.parse(payload, ReadingMessage.class);
      downlink.onBootMarker(reading.address(), "stream", reading.stream());
    } else if (parts.kind().equals("label") && !cleared) {
      directory.apply(Json.parse(payload, Label.class));
    } else if (parts.kind().equals("queue")) {
      CommandKey key = new CommandKey(Address.parse(parts.subject()), parts.detail());
      queue.onBroker(key, key.read(payload));
      wake.run();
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
      queue.onSynced();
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
