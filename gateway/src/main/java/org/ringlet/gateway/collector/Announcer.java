package org.ringlet.gateway.collector;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.node.api.Address;

/** Publishes what the collector concludes, as fast as the broker takes it: statuses, discovery. */
final class Announcer {
  private final MqttLink link;
  private final Topics topics;
  private final @Nullable HomeAssistant homeAssistant;
  private final Set<Address> statuses = new LinkedHashSet<>();
  private final Set<Address> discoveries = new LinkedHashSet<>();

  Announcer(MqttLink link, GatewayConfig config) {
    this.link = link;
    topics = new Topics(config.network());
    String prefix = config.homeAssistantPrefix();
    homeAssistant = prefix == null ? null : new HomeAssistant(prefix, config.network());
  }

  void statusChanged(Address node) {
    statuses.add(node);
  }

  void devicesChanged(Address node) {
    discoveries.add(node);
  }

  /** Everything that was marked must be in the snapshot, so call it right after taking one. */
  void publish(Snapshot mesh) {
    drain(
        statuses,
        mesh,
        node ->
            link.publish(
                topics.node(node.address(), "status"),
                node.status().label().getBytes(UTF_8),
                true));
    drain(
        discoveries,
        mesh,
        node ->
            homeAssistant == null
                || homeAssistant.discovery(node).entrySet().stream()
                    .allMatch(
                        each -> link.publish(each.getKey(), Json.bytes(each.getValue()), true)));
  }

  private void drain(Set<Address> marked, Snapshot mesh, Predicate<NodeView> published) {
    for (Iterator<Address> each = marked.iterator();
        each.hasNext() && link.hasRoom();
        each.remove()) {
      NodeView node = mesh.nodes().get(each.next());
      if (node != null && node.status() != NodeView.Status.UNKNOWN && !published.test(node)) {
        return;
      }
    }
  }
}
