package org.ringlet.gateway.collector;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.RecentMap;

/**
 * Publishes what the collector knows and concludes, as fast as the broker takes it. That is the
 * nodes' statuses, Home Assistant's discovery, and whatever a broker that has restarted has lost.
 */
final class Announcer {
  /** The broker has sent all that it retains once none of it has come for this long. */
  private static final Duration QUIET = Duration.ofSeconds(2);

  /** Home Assistant subscribes to a sensor's topic only after it has read the discovery. */
  private static final Duration DISCOVERY_TIME = Duration.ofSeconds(3);

  /** Mosquitto queues so many messages for a subscriber, and drops any more, retained or not. */
  private static final int BROKER_QUEUE_MESSAGES = 1000;

  private static final int MAX_WAITING = 100_000;
  private static final byte[] CLEAR = new byte[0];

  private final MqttLink link;
  private final Topics topics;
  private final Directory directory;
  private final Registry registry;
  private final @Nullable HomeAssistant homeAssistant;
  private final Set<Address> statuses = new LinkedHashSet<>();
  private final Set<Address> discoveries = new LinkedHashSet<>();
  private final Set<Address> restorations = new LinkedHashSet<>();
  private final Set<Address> samples = new LinkedHashSet<>();

  /** Messages to be retained, by their topics. */
  private final Map<String, byte[]> waiting = new LinkedHashMap<>();

  /** The topics on which the broker has shown the latest message, since this connection began. */
  private final Set<String> current = new HashSet<>();

  private final RecentMap<String, Boolean> corrected = new RecentMap<>(Registry.MAX_NODES);
  private boolean subscribed;
  private boolean settled;
  private boolean homeAssistantStarted;
  private int retainedCount;
  private long quietFromNs = System.nanoTime();
  private long samplesDueNs = System.nanoTime();

  Announcer(MqttLink link, GatewayConfig config, Registry registry) {
    this.link = link;
    this.registry = registry;
    topics = new Topics(config.network());
    directory = config.directory();
    String prefix = config.homeAssistantPrefix();
    homeAssistant = prefix == null ? null : new HomeAssistant(prefix, config.network());
  }

  void onConnecting() {
    subscribed = false;
    settled = false;
    retainedCount = 0;
    current.clear();
    corrected.expire(each -> true);
  }

  void onConnected() {
    subscribed = true;
    quietFromNs = System.nanoTime();
  }

  void onRetained() {
    retainedCount++;
    quietFromNs = System.nanoTime();
  }

  /** The broker has what the collector has on this topic. */
  void isCurrent(String topic) {
    if ((!settled || !restorations.isEmpty() || !samples.isEmpty())
        && current.size() < MAX_WAITING) {
      current.add(topic);
    }
  }

  /** An older value has come after this one, and the broker now retains that. */
  void correct(ReadingMessage output) {
    // Only once, or two collectors that disagree would never stop.
    if (corrected.get(output.id()) == null) {
      corrected.put(output.id(), true);
      retain(topics.reading(output), Json.bytes(output));
    }
  }

  /** A newer value has come, so a correction that still waits would be wrong. */
  void cancel(String topic) {
    waiting.remove(topic);
  }

  void onHomeAssistantStart() {
    homeAssistantStarted = true;
  }

  void statusChanged(Address node) {
    statuses.add(node);
  }

  void devicesChanged(Address node) {
    discoveries.add(node);
  }

  /** Home Assistant shows leaves differently, and those that sleep have one entity more. */
  void onState(@Nullable StateMessage before, StateMessage after) {
    boolean wasLeaf = before != null && before.leaf() != null;
    boolean slept = before != null && before.sleeps();
    if (wasLeaf != (after.leaf() != null) || slept != after.sleeps()) {
      devicesChanged(after.address());
    }
    if (homeAssistant != null && slept && !after.sleeps()) {
      clear(homeAssistant.nextWakeTopic(after.address()));
    }
  }

  /** Clears all that the broker retains of a node, and leaves its tombstone. */
  void forget(NodeView node, List<ReadingMessage> devices, Tombstone tombstone) {
    retain(topics.node(node.address(), "forgotten"), Json.bytes(tombstone));
    if (homeAssistant != null) {
      homeAssistant.discovery(node, devices).keySet().forEach(this::clear);
    }
    devices.stream().filter(ReadingMessage::output).map(topics::reading).forEach(this::clear);
    clear(topics.node(node.address(), "status"));
    clear(topics.node(node.address(), "state"));
    if (node.gateway()) {
      clear(topics.gateway(node.address(), "status"));
    }
  }

  void label(Label label) {
    retain(topics.node(label.address(), "label"), Json.bytes(label));
  }

  void clear(String topic) {
    retain(topic, CLEAR);
  }

  private void retain(String topic, byte[] payload) {
    if (waiting.size() < MAX_WAITING) {
      waiting.put(topic, payload);
    }
  }

  /**
   * Everything that was marked must be in the snapshot, so call it right after taking one.
   *
   * @param cleared hears of the nodes whose states were cleared while this collector was away
   */
  void publish(Snapshot mesh, Consumer<Address> cleared) {
    if (!settled
        && subscribed
        && link.isConnected()
        && System.nanoTime() - quietFromNs > QUIET.toNanos()) {
      settled = true;
      restoreMissing(mesh, cleared);
    }
    if (!settled) {
      return;
    }
    if (homeAssistantStarted) {
      homeAssistantStarted = false;
      current.removeIf(topic -> topics.parse(topic).kind().equals("reading"));
      scheduleDiscovery(mesh);
    }
    for (Iterator<Map.Entry<String, byte[]>> each = waiting.entrySet().iterator();
        each.hasNext();
        each.remove()) {
      Map.Entry<String, byte[]> message = each.next();
      if (!link.hasRoom() || !link.publish(message.getKey(), message.getValue(), true)) {
        return;
      }
    }
    drain(restorations, mesh, this::restore);
    // A status without its state would look to another collector as if that had been cleared.
    if (restorations.isEmpty()) {
      drain(
          statuses,
          mesh,
          node ->
              link.publish(
                  topics.node(node.address(), "status"),
                  node.status().label().getBytes(UTF_8),
                  true));
    }
    drain(discoveries, mesh, this::discover);
    if (discoveries.isEmpty() && System.nanoTime() - samplesDueNs >= 0) {
      drain(samples, mesh, node -> !node.online() || repeat(node, false));
    }
  }

  /** Puts back what the broker lacks. */
  private void restoreMissing(Snapshot mesh, Consumer<Address> cleared) {
    for (NodeView node : mesh.nodes().values()) {
      // A broker that restarts loses the status too, so only its owner can have cleared the state.
      if (retainedCount < BROKER_QUEUE_MESSAGES
          && node.state() != null
          && directory.find(node.address()).isEmpty()
          && current.contains(topics.node(node.address(), "status"))
          && !current.contains(topics.node(node.address(), "state"))) {
        cleared.accept(node.address());
      }
    }
    registry
        .forgotten()
        .forEach(
            (node, tombstone) -> retain(topics.node(node, "forgotten"), Json.bytes(tombstone)));
    directory.labels().forEach(this::label);
    restorations.addAll(mesh.nodes().keySet());
    statuses.addAll(mesh.nodes().keySet());
    scheduleDiscovery(mesh);
  }

  private void scheduleDiscovery(Snapshot mesh) {
    if (homeAssistant != null) {
      discoveries.addAll(mesh.nodes().keySet());
      samples.addAll(mesh.nodes().keySet());
      samplesDueNs = System.nanoTime() + DISCOVERY_TIME.toNanos();
    }
  }

  private boolean restore(NodeView node) {
    String topic = topics.node(node.address(), "state");
    StateMessage state = node.state();
    return (state == null
            || current.contains(topic)
            || link.publish(topic, Json.bytes(state), true))
        && repeat(node, true);
  }

  /** Publishes the latest readings of the outputs, which are retained, or of the sensors. */
  private boolean repeat(NodeView node, boolean outputs) {
    return node.devices().stream()
        .filter(
            reading ->
                reading.output() == outputs
                    && reading.data() == null
                    && !current.contains(topics.reading(reading)))
        .allMatch(reading -> link.publish(topics.reading(reading), Json.bytes(reading), outputs));
  }

  private boolean discover(NodeView node) {
    return homeAssistant == null
        || homeAssistant.discovery(node, registry.described(node.address())).entrySet().stream()
            .allMatch(each -> link.publish(each.getKey(), Json.bytes(each.getValue()), true));
  }

  private void drain(Set<Address> marked, Snapshot mesh, Predicate<NodeView> published) {
    for (Iterator<Address> each = marked.iterator();
        each.hasNext() && link.hasRoom();
        each.remove()) {
      NodeView node = mesh.nodes().get(each.next());
      if (node != null
          && node.status() != NodeView.Status.UNKNOWN
          && !registry.isForgotten(node.address())
          && !published.test(node)) {
        return;
      }
    }
  }
}
