package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;

/** The latest word on every node and bridge. One thread owns it, and hands it the time. */
final class Registry {
  static final int MAX_NODES = 20_000;
  private static final int MAX_DEVICES = 32;
  private static final int MAX_BRIDGES = 256;

  /** A node is offline once it has missed two reports and this much more. */
  private static final Duration SLACK = Duration.ofSeconds(30);

  /** Stands in for the promise of a report, where none has come. */
  private static final Duration USUAL_SILENCE = Duration.ofHours(1);

  private static final class Entry {
    String name = "";
    Instant heard = Instant.MIN;
    @Nullable StateMessage state;
    List<ReadingMessage> devices = List.of();
  }

  private final String network;
  private final Directory directory;
  private final Map<Address, Entry> entries = new LinkedHashMap<>();
  private final Map<Address, Snapshot.BridgeView> bridges = new TreeMap<>();

  Registry(String network, Directory directory) {
    this.network = network;
    this.directory = directory;
  }

  private @Nullable Entry entry(Address address) {
    return entries.size() < MAX_NODES
        ? entries.computeIfAbsent(address, absent -> new Entry())
        : entries.get(address);
  }

  @Nullable StateMessage state(Address address) {
    Entry entry = entries.get(address);
    return entry == null ? null : entry.state;
  }

  Verdict accept(StateMessage state, Instant now) {
    Entry entry = entry(state.address());
    if (entry == null) {
      return Verdict.OVER_LIMIT;
    }
    StateMessage last = entry.state;
    if (last != null && last.boot() == state.boot() && last.sequence() == state.sequence()) {
      return Verdict.DUPLICATE;
    }
    // A date in the future must not shut out every later report.
    if (last != null && !state.isAfter(last) && !last.time().isAfter(now.plus(SLACK))) {
      return Verdict.OUT_OF_ORDER;
    }
    entry.state = state;
    entry.name = state.name();
    hear(entry, state.time(), now);
    return Verdict.ACCEPTED;
  }

  private static void hear(Entry entry, Instant time, Instant now) {
    Instant heard = time.isAfter(now) ? now : time;
    if (heard.isAfter(entry.heard)) {
      entry.heard = heard;
    }
  }

  @Nullable ReadingMessage latest(Address address, String device) {
    Entry entry = entries.get(address);
    for (ReadingMessage each : entry == null ? List.<ReadingMessage>of() : entry.devices) {
      if (each.device().equals(device)) {
        return each;
      }
    }
    return null;
  }

  /** Whether it is now its device's latest. An old one that comes late is only history. */
  boolean accept(ReadingMessage reading, Instant now) {
    Entry entry = entry(reading.address());
    ReadingMessage last = latest(reading.address(), reading.device());
    if (entry == null
        || (last == null
            ? entry.devices.size() >= MAX_DEVICES
            : last.time().isAfter(reading.time()) && !last.time().isAfter(now.plus(SLACK)))) {
      return false;
    }
    List<ReadingMessage> devices = new ArrayList<>(entry.devices);
    devices.remove(last);
    devices.add(reading);
    devices.sort(Comparator.comparing(ReadingMessage::device));
    entry.devices = List.copyOf(devices);
    entry.name = reading.name();
    hear(entry, reading.time(), now);
    return true;
  }

  Verdict bridge(Address address, boolean online, @Nullable BridgeStats stats, Instant now) {
    Snapshot.BridgeView last = bridges.get(address);
    if (last == null && bridges.size() >= MAX_BRIDGES) {
      return Verdict.OVER_LIMIT;
    }
    bridges.put(
        address,
        new Snapshot.BridgeView(online, now, stats == null && last != null ? last.stats() : stats));
    return Verdict.ACCEPTED;
  }

  void forget(Address address) {
    entries.remove(address);
    bridges.remove(address);
  }

  void forgetSilentSince(Instant time) {
    entries.values().removeIf(entry -> entry.heard.isBefore(time));
    bridges.values().removeIf(bridge -> bridge.heard().isBefore(time));
  }

  Snapshot snapshot(Instant now) {
    Map<Address, NodeView> nodes = new LinkedHashMap<>();
    entries.forEach((address, entry) -> nodes.put(address, view(address, entry, now)));
    directory.entries().forEach(entry -> nodes.computeIfAbsent(entry.address(), this::unheard));
    for (NodeView node : List.copyOf(nodes.values())) {
      for (StateMessage.Neighbour neighbour : node.neighbours()) {
        if (node.online() && nodes.size() < 2 * MAX_NODES) {
          nodes.computeIfAbsent(neighbour.address(), this::unheard);
        }
      }
    }
    Snapshot snapshot =
        new Snapshot(network, now, Collections.unmodifiableMap(nodes), new TreeMap<>(bridges));
    Reachability.cutOff(snapshot).forEach(node -> nodes.put(node.address(), node));
    return snapshot;
  }

  private NodeView unheard(Address address) {
    Place position = directory.find(address).map(Directory.Entry::position).orElse(null);
    return new NodeView(
        address,
        directory.name(address),
        position,
        NodeView.Status.UNKNOWN,
        "not heard from yet",
        null,
        null,
        List.of());
  }

  private NodeView view(Address address, Entry entry, Instant now) {
    StateMessage state = entry.state;
    Optional<Directory.Entry> listed = directory.find(address);
    Place position =
        listed.map(Directory.Entry::position).orElse(state == null ? null : state.position());
    NodeView node =
        new NodeView(
            address,
            listed.map(Directory.Entry::name).orElse(entry.name),
            position,
            NodeView.Status.ONLINE,
            "",
            entry.heard,
            state,
            entry.devices);
    Duration allowed = state == null ? USUAL_SILENCE : SLACK.plusSeconds(2L * state.nextWithinS());
    Snapshot.BridgeView bridge = bridges.get(address);
    if (bridge != null
        && !bridge.onlineAt(now)
        && !entry.heard.isAfter(bridge.heard().plus(BridgeStats.LIFETIME))) {
      return node.offline("its bridge has left the broker");
    }
    return now.isAfter(entry.heard.plus(allowed)) ? node.offline("silent for too long") : node;
  }
}
