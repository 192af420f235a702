package org.ringlet.gateway.collector;

import java.io.PrintWriter;
import java.io.Writer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.Leaf;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Trust;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.link.Signal;

/** Prometheus's text format, version 0.0.4. */
public final class Metrics {
  private final Snapshot mesh;
  private final PrintWriter out;
  private String family = "";

  private Metrics(Snapshot mesh, PrintWriter out) {
    this.mesh = mesh;
    this.out = out;
  }

  public static void write(Collector collector, Writer writer) {
    Metrics metrics = new Metrics(collector.snapshot(), new PrintWriter(writer));
    metrics.family("broker_connected", "Whether the collector is connected to the broker.");
    metrics.sample(collector.isConnected() ? 1 : 0);
    metrics.family("store_failing", "Whether the history cannot be written.");
    metrics.sample(collector.isStoreFailing() ? 1 : 0);
    metrics.family("messages_total", "MQTT messages, by what the collector made of them.");
    collector
        .verdicts()
        .byName()
        .forEach((verdict, count) -> metrics.sample(count.doubleValue(), "result", verdict));
    metrics.family("findings", "The findings of /api/status, by their kind.");
    collector.findings().stream()
        .collect(Collectors.groupingBy(Findings.Finding::kind, TreeMap::new, Collectors.counting()))
        .forEach((kind, count) -> metrics.sample(count.doubleValue(), "kind", kind));
    metrics.family("commands_waiting", "Commands that wait for their node or for the budget.");
    metrics.sample(collector.queue().list(null, metrics.mesh.time()).waiting().size());
    metrics.bridges();
    metrics.nodes();
    metrics.leaves();
    metrics.trust();
    metrics.signal();
    metrics.linksAndReadings();
    metrics.out.flush();
  }

  private void bridges() {
    family("bridge_up", "Whether a bridge is connected to the broker.");
    mesh.bridges()
        .forEach((address, bridge) -> sample(address, bridge.onlineAt(mesh.time()) ? 1 : 0));
    Map<Address, BridgeStats> stats = new TreeMap<>();
    mesh.bridges()
        .forEach(
            (address, bridge) ->
                Optional.ofNullable(bridge.stats()).ifPresent(each -> stats.put(address, each)));
    family(
        "bridge_spooled_readings", "Readings on a bridge's disk that are not yet safe elsewhere.");
    stats.forEach((address, each) -> sample(address, each.spooled()));
    family("bridge_events_total", "What a bridge has counted since it started.");
    stats.forEach(
        (address, each) ->
            each.counters()
                .forEach((event, count) -> sample(address, count.doubleValue(), "event", event)));
  }

  private void nodes() {
    family("node_up", "Whether a node is online.");
    mesh.nodes().forEach((address, node) -> sample(address, node.online() ? 1 : 0));
    family("node_age_seconds", "Time since a node was last heard from.");
    mesh.nodes()
        .forEach(
            (address, node) ->
                Optional.ofNullable(node.heard())
                    .ifPresent(heard -> sample(address, (double) NetJson.ageS(mesh, heard))));
    family("node_info", "1, with the version of the software that a node runs.");
    mesh.nodes()
        .forEach(
            (address, node) ->
                node.version().ifPresent(version -> sample(address, 1, "version", version)));
    family("node_delivery_ratio", "The share of a node's recent readings that have arrived.");
    mesh.nodes()
        .forEach(
            (address, node) ->
                Optional.ofNullable(node.delivery()).ifPresent(share -> sample(address, share)));
    ofStates("node_uptime_seconds", "A node's uptime at its last report.", StateMessage::uptimeS);
    ofStates(
        "node_airtime_seconds_total",
        "Time that a node has spent sending.",
        StateMessage::airtimeS);
    ofStates("node_neighbours", "A node's two-way neighbours.", state -> state.neighbours().size());
    ofStates(
        "node_successors",
        "Neighbours that a node's uplink traffic may take.",
        state -> state.uplink().successors().size());
    ofStates(
        "node_outbox_readings",
        "Readings on a node that wait for a gateway.",
        StateMessage::outbox);
  }

  private void leaves() {
    List<NodeView> leaves = mesh.nodes().values().stream().filter(NodeView::leaf).toList();
    family("leaf_asleep", "Whether a leaf is between two wakes. Only leaves have this series.");
    leaves.forEach(leaf -> sample(leaf.address(), leaf.asleep() ? 1 : 0));
    family("leaf_next_wake_timestamp_seconds", "When a leaf that sleeps has said it will be back.");
    for (NodeView leaf : leaves) {
      Optional.ofNullable(leaf.state())
          .map(StateMessage::leaf)
          .map(Leaf::nextWake)
          .ifPresent(wake -> sample(leaf.address(), (double) wake.getEpochSecond()));
    }
  }

  private void trust() {
    ofStates(
        "node_identity",
        "Whether a node can protect messages between their ends.",
        state -> state.trust() != null && state.trust().identity() ? 1 : 0);
    Map<Address, Trust> trusts = new LinkedHashMap<>();
    mesh.nodes()
        .forEach((address, node) -> node.trust().ifPresent(each -> trusts.put(address, each)));
    family("node_sending_key", "The id of the link key with which a node sends.");
    trusts.forEach((address, trust) -> sample(address, trust.sendingKey()));
    family("node_accepted_key", "1 for the id of each link key that a node accepts.");
    trusts.forEach(
        (address, trust) ->
            trust.acceptedKeys().stream()
                .distinct()
                .forEach(id -> sample(address, 1, "key", id.toString())));
    family("node_order", "The number of the latest order that a node has.");
    trusts.forEach((address, trust) -> sample(address, trust.order()));
    family("node_refusals_total", "Messages that a node has refused since its start, by cause.");
    trusts.forEach(
        (address, trust) ->
            trust
                .refusals()
                .forEach((cause, count) -> sample(address, count.doubleValue(), "cause", cause)));
    family("reading_sealed", "Whether a device's last reading was sealed by its node.");
    for (NodeView node : mesh.nodes().values()) {
      for (ReadingMessage reading : node.devices()) {
        sample(
            node.address(),
            Boolean.TRUE.equals(reading.sealed()) ? 1 : 0,
            "device",
            reading.device());
      }
    }
  }

  private void ofStates(String name, String help, ToDoubleFunction<StateMessage> value) {
    family(name, help);
    mesh.nodes()
        .forEach(
            (address, node) ->
                Optional.ofNullable(node.state())
                    .ifPresent(state -> sample(address, value.applyAsDouble(state))));
  }

  private void signal() {
    ofSignals(
        "link_rssi_dbm", "How strongly a node hears a neighbour that it uses.", Signal::rssiDbm);
    ofSignals(
        "link_snr_db", "The signal to noise ratio of that neighbour's frames.", Signal::snrDb);
    ofSignals(
        "link_margin_db", "How much weaker that neighbour's frames could be.", Signal::marginDb);
  }

  private void ofSignals(String name, String help, ToDoubleFunction<Signal> level) {
    family(name, help);
    for (NodeView node : mesh.nodes().values().stream().filter(NodeView::online).toList()) {
      Map<Address, Signal> signals = new TreeMap<>();
      node.neighbours()
          .forEach(link -> link.signal().ifPresent(each -> signals.put(link.address(), each)));
      signals.forEach(
          (neighbour, signal) ->
              sample(
                  node.address(), level.applyAsDouble(signal), "neighbour", neighbour.toString()));
    }
  }

  private void linksAndReadings() {
    family("link_quality_ratio", "The share of a node's frames that reach a neighbour.");
    NetJson.of(mesh).links().stream()
        .filter(distinctPairs())
        .forEach(
            link ->
                sample(
                    link.source(),
                    link.properties().quality(),
                    "neighbour",
                    link.target().toString()));
    family("reading", "The last value of each sensor and output of the nodes that are online.");
    for (NodeView node : mesh.nodes().values()) {
      for (ReadingMessage reading : node.online() ? node.devices() : List.<ReadingMessage>of()) {
        reading
            .values()
            .forEach(
                (quantity, value) ->
                    sample(
                        node.address(),
                        value,
                        "device",
                        reading.device(),
                        "quantity",
                        quantity,
                        "unit",
                        reading.units().getOrDefault(quantity, "")));
      }
    }
  }

  /** Two nodes may share several radios, and Prometheus takes a series only once. */
  private static Predicate<NetJson.Link> distinctPairs() {
    Set<List<Address>> seen = new HashSet<>();
    return link -> seen.add(List.of(link.source(), link.target()));
  }

  private void family(String name, String help) {
    family = "ringlet_" + name;
    out.print("# HELP " + family + " " + help + "\n");
    out.print("# TYPE " + family + (name.endsWith("_total") ? " counter\n" : " gauge\n"));
  }

  private void sample(Address node, double value, String... labels) {
    sample(
        value,
        Stream.concat(
                Stream.of("address", node.toString(), "name", mesh.name(node)),
                Arrays.stream(labels))
            .toArray(String[]::new));
  }

  /** The labels are names and values in turn. */
  private void sample(double value, String... labels) {
    StringJoiner set = new StringJoiner(",", "{", "}").setEmptyValue("");
    for (int i = 0; i < labels.length; i += 2) {
      set.add(
          labels[i]
              + "=\""
              + labels[i + 1].replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n")
              + "\"");
    }
    out.print(
        family
            + set
            + " "
            + (value == (long) value ? Long.toString((long) value) : Double.toString(value))
            + "\n");
  }
}
