package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.Leaf;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.gateway.store.SignalSample;
import org.ringlet.node.api.Address;
import org.ringlet.node.service.Sample;

/** The latest state of every node and bridge. One thread owns it, and hands it the time. */
final class Registry {
  static final int MAX_NODES = 20_000;

  /** Those that a node may have, and its storage. */
  private static final int MAX_DEVICES = 33;

  private static final int MAX_BRIDGES = 256;

  /** A node is offline once it has missed two reports and this much more. */
  private static final Duration SLACK = Duration.ofSeconds(30);

  /** For a node that has sent readings, but no report that says when the next is due. */
  private static final Duration DEFAULT_TIMEOUT = Duration.ofHours(1);

  /** Longer than any interval that can be set over CoAP. */
  private static final Duration LONGEST_INTERVAL = Duration.ofDays(8);

  /** The time over which the law limits airtime. */
  private static final Duration DUTY_WINDOW = Duration.ofHours(1);

  private static final class Entry {
    String name = "";
    Instant heard = Instant.MIN;
    @Nullable StateMessage state;

    /** A leaf is not expected before this, since it may have woken while the gateway was off. */
    Instant notDueBefore = Instant.EPOCH;

    /** The time of a state from the store, which another run's clock has dated. */
    @Nullable Instant storedTime;

    /** The report from which airtime is being measured; null for the node's start. */
    @Nullable StateMessage airtimeBase;

    @Nullable Double airtimeShare;

    final Refusals refusals = new Refusals();
    final Signals signals = new Signals();
    final Arrivals arrivals = new Arrivals();
    final Map<String, Device> devices = new TreeMap<>();
  }

  private final String network;
  private final Directory directory;
  private final Map<Address, Entry> entries = new LinkedHashMap<>();
  private final Map<Address, Snapshot.BridgeView> bridges = new TreeMap<>();

  private final Map<Address, Tombstone> forgotten = new LinkedHashMap<>();

  /** How far this collector's clock is ahead of a bridge's, where that is more than drift. */
  private final Map<Address, Duration> skews = new HashMap<>();

  private Instant restoredAt = Instant.EPOCH;
  private Map<Address, NodeView> cutOff = Map.of();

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

  /** The state as this collector's clock would have dated it. */
  StateMessage localised(StateMessage state) {
    Duration skew = skews.get(state.via());
    return skew == null ? state : state.shifted(skew);
  }

  Verdict accept(StateMessage state, Instant now) {
    Tombstone tombstone = forgotten.get(state.address());
    if (tombstone != null && tombstone.covers(state)) {
      return Verdict.OUT_OF_ORDER;
    }
    Entry entry = entry(state.address());
    if (entry == null) {
      return Verdict.OVER_LIMIT;
    }
    StateMessage last = entry.state;
    if (last != null && last.boot() == state.boot() && last.sequence() == state.sequence()) {
      return Verdict.DUPLICATE;
    }
    // A date in the future must not shut out every later report.
    if (last != null
        && !state.isAfter(last)
        && (last.boot() == state.boot() || !isAhead(last.time(), now))) {
      return Verdict.OUT_OF_ORDER;
    }
    forgotten.remove(state.address());
    entry.state = state;
    measureAirtime(entry, state);
    entry.refusals.onState(last, state);
    entry.notDueBefore = Instant.EPOCH;
    entry.storedTime = null;
    entry.name = state.name();
    entry.devices.values().forEach(device -> device.onBoot(state.boot()));
    hear(entry, state.time(), now);
    return Verdict.ACCEPTED;
  }

  /** Returns what is to be stored of the signal in a state that has been accepted. */
  List<SignalSample> sampleSignal(StateMessage state) {
    Entry entry = entries.get(state.address());
    return entry == null ? List.of() : entry.signals.sample(state);
  }

  /** Stored samples come oldest first, and after the states. */
  void restore(SignalSample sample) {
    Optional.ofNullable(entries.get(sample.node())).ifPresent(entry -> entry.signals.add(sample));
  }

  /** Counts a reading toward its node's delivery, whether or not it is the latest. */
  void countArrival(ReadingMessage reading) {
    Optional.ofNullable(entries.get(reading.address()))
        .ifPresent(entry -> entry.arrivals.add(reading));
  }

  private static void measureAirtime(Entry entry, StateMessage state) {
    if (entry.airtimeBase != null && entry.airtimeBase.boot() != state.boot()) {
      entry.airtimeBase = null;
      entry.airtimeShare = null;
    }
    StateMessage base = entry.airtimeBase;
    int spanS = state.uptimeS() - (base == null ? 0 : base.uptimeS());
    if (spanS >= DUTY_WINDOW.toSeconds()) {
      entry.airtimeShare = (state.airtimeS() - (base == null ? 0 : base.airtimeS())) / spanS;
      entry.airtimeBase = state;
    }
  }

  static boolean isAhead(Instant time, Instant now) {
    return time.isAfter(now.plus(SLACK));
  }

  private static void hear(Entry entry, Instant time, Instant now) {
    Instant heard = time.isAfter(now) ? now : time;
    if (heard.isAfter(entry.heard)) {
      entry.heard = heard;
    }
  }

  @Nullable ReadingMessage latest(Address address, String device) {
    Entry entry = entries.get(address);
    Device known = entry == null ? null : entry.devices.get(device);
    return known == null ? null : known.latest();
  }

  /** The latest reading of each device, by the device's name. */
  List<ReadingMessage> latest(Address address) {
    Entry entry = entries.get(address);
    return entry == null ? List.of() : entry.devices.values().stream().map(Device::latest).toList();
  }

  /** A reading of each device that shows what it measures, even if it has failed since. */
  List<ReadingMessage> described(Address address) {
    Entry entry = entries.get(address);
    return entry == null
        ? List.of()
        : entry.devices.values().stream().map(Device::described).toList();
  }

  /** As {@link #accept}, but not for a sensor that was long silent while its node reported. */
  void restore(ReadingMessage reading, Instant now) {
    StateMessage state = state(reading.address());
    if (reading.output()
        || state == null
        || reading.time().isAfter(state.time().minus(LONGEST_INTERVAL))) {
      accept(reading, now);
    }
    Optional.ofNullable(entries.get(reading.address()))
        .ifPresent(entry -> entry.arrivals.beginAfter(reading));
  }

  /** Whether it is now its device's latest. An old one that comes late is only history. */
  boolean accept(ReadingMessage reading, Instant now) {
    Instant time = reading.time().plus(skew(reading.via()));
    Tombstone tombstone = forgotten.get(reading.address());
    if (tombstone != null && (!time.isAfter(tombstone.time()) || isAhead(time, now))) {
      return false;
    }
    Entry entry = entry(reading.address());
    if (entry == null) {
      return false;
    }
    Device known = entry.devices.get(reading.device());
    if (known == null
        ? entry.devices.size() >= MAX_DEVICES
        : !known.offer(reading, time, entry.state, now)) {
      return false;
    }
    entry.devices.computeIfAbsent(reading.device(), first -> new Device(reading, time));
    forgotten.remove(reading.address());
    entry.name = reading.name();
    hear(entry, time, now);
    return true;
  }

  /**
   * All that was stored has been read. The gateway was off since the last of it, so a leaf whose
   * wake fell in that time gets one more period.
   */
  void onRestored(Instant now) {
    restoredAt = now;
    entries
        .values()
        .forEach(entry -> entry.storedTime = entry.state == null ? null : entry.state.time());
    dateStoredStates();
    Instant lastRunning =
        entries.values().stream().map(each -> each.heard).max(Instant::compareTo).orElse(now);
    for (Entry entry : entries.values()) {
      StateMessage state = entry.state;
      Leaf leaf = state == null ? null : state.leaf();
      if (state != null && leaf != null && leaf.sleeps()) {
        Instant due = wakeDue(entry, state, leaf);
        if (due.plus(leaf.slack()).isAfter(lastRunning) && due.minus(leaf.slack()).isBefore(now)) {
          entry.notDueBefore = now.plus(leaf.period());
        }
      }
    }
  }

  /**
   * Stored states keep their times, unless the clock is behind them. Those then move back by one
   * span, so that the newest is of this start: which is later than which decides who is online.
   */
  private void dateStoredStates() {
    Instant newest =
        entries.values().stream()
            .flatMap(entry -> Stream.ofNullable(entry.storedTime))
            .max(Instant::compareTo)
            .orElse(restoredAt);
    for (Entry entry : entries.values()) {
      if (entry.state != null && entry.storedTime != null) {
        Instant time =
            isAhead(entry.storedTime, restoredAt)
                ? entry.storedTime.minus(Duration.between(restoredAt, newest))
                : entry.storedTime;
        entry.heard = entry.heard.isAfter(entry.state.time()) ? entry.heard : time;
        entry.state = entry.state.shifted(Duration.between(entry.state.time(), time));
      }
    }
  }

  private static Instant wakeDue(Entry entry, StateMessage state, Leaf leaf) {
    Instant promised = state.time().plusSeconds(state.nextWithinS());
    // Readings may get through in a wake whose report does not.
    boolean wokeSince = entry.heard.isAfter(promised.minusSeconds(state.nextWithinS() / 2));
    Instant due = wokeSince ? entry.heard.plus(leaf.period()) : promised;
    return due.isAfter(entry.notDueBefore) ? due : entry.notDueBefore;
  }

  /** This collector's clock has been set. No node has become older or younger by that. */
  void onClockStep(Duration step) {
    for (Entry entry : entries.values()) {
      entry.heard = entry.heard.equals(Instant.MIN) ? entry.heard : entry.heard.plus(step);
      entry.refusals.onClockStep(step);
      entry.notDueBefore = entry.notDueBefore.plus(step);
      entry.state = entry.state == null ? null : entry.state.shifted(step);
      entry.devices.values().forEach(device -> device.onClockStep(step));
    }
    restoredAt = restoredAt.plus(step);
    dateStoredStates();
    bridges.replaceAll(
        (address, bridge) ->
            new Snapshot.BridgeView(
                bridge.saidOnline(), bridge.heard().plus(step), bridge.stats()));
    forgotten.replaceAll(
        (address, each) ->
            new Tombstone(
                each.v(),
                each.time().plus(step),
                each.last() == null ? null : each.last().shifted(step)));
    // A bridge whose clock has stepped too says so at once, in its statistics.
    bridges.keySet().forEach(bridge -> noteSkew(bridge, skew(bridge).plus(step)));
  }

  private Duration skew(Address bridge) {
    return skews.getOrDefault(bridge, Duration.ZERO);
  }

  private void noteSkew(Address bridge, Duration skew) {
    skews.compute(bridge, (same, former) -> skew.abs().compareTo(SLACK) > 0 ? skew : null);
  }

  Verdict bridge(Address address, boolean online, @Nullable BridgeStats stats, Instant now) {
    Snapshot.BridgeView last = bridges.get(address);
    if (last == null && bridges.size() >= MAX_BRIDGES) {
      return Verdict.OVER_LIMIT;
    }
    if (stats != null && stats.time() != null) {
      noteSkew(address, Duration.between(stats.time(), now));
    }
    bridges.put(
        address,
        new Snapshot.BridgeView(online, now, stats == null && last != null ? last.stats() : stats));
    return Verdict.ACCEPTED;
  }

  boolean knows(Address address) {
    return entries.containsKey(address) || bridges.containsKey(address);
  }

  boolean isForgotten(Address address) {
    return forgotten.containsKey(address);
  }

  Map<Address, Tombstone> forgotten() {
    return Collections.unmodifiableMap(forgotten);
  }

  /** False if the node has been heard from since, and so stays. */
  boolean forget(Address address, Tombstone tombstone) {
    Entry entry = entries.get(address);
    if (entry != null
        && (entry.state == null
            ? entry.heard.isAfter(tombstone.time())
            : !tombstone.covers(entry.state) && entry.state.time().isAfter(tombstone.time()))) {
      return false;
    }
    entries.remove(address);
    bridges.remove(address);
    skews.remove(address);
    if (forgotten.size() >= MAX_NODES) {
      forgotten.remove(forgotten.keySet().iterator().next());
    }
    forgotten.put(address, tombstone);
    return true;
  }

  Snapshot snapshot(Instant now) {
    Map<Address, NodeView> nodes = new LinkedHashMap<>();
    entries.forEach((address, entry) -> nodes.put(address, view(address, entry, now)));
    directory.entries().forEach(entry -> nodes.computeIfAbsent(entry.address(), this::unheard));
    for (NodeView node : List.copyOf(nodes.values())) {
      for (StateMessage.Neighbour neighbour : node.neighbours()) {
        if (node.online() && nodes.size() < 2 * MAX_NODES && !isForgotten(neighbour.address())) {
          nodes.computeIfAbsent(neighbour.address(), this::unheard);
        }
      }
    }
    Snapshot snapshot =
        new Snapshot(network, now, Collections.unmodifiableMap(nodes), new TreeMap<>(bridges));
    cutOff = Reachability.cutOff(snapshot, cutOff);
    nodes.putAll(cutOff);
    return snapshot;
  }

  private NodeView unheard(Address address) {
    Place position = directory.position(address).orElse(null);
    return NodeView.bare(
        address,
        directory.name(address),
        position,
        NodeView.Status.UNKNOWN,
        "not heard from yet",
        null);
  }

  /** A node says nothing of its storage if that works from its start. */
  private static boolean isOver(Device device, @Nullable StateMessage state) {
    return device.latest().device().equals(Sample.STORAGE)
        && state != null
        && device.time().isBefore(state.time().minusSeconds(state.uptimeS()).minus(SLACK));
  }

  private NodeView view(Address address, Entry entry, Instant now) {
    StateMessage state = entry.state;
    Optional<Directory.Entry> listed = directory.find(address);
    Place position = directory.position(address).orElse(state == null ? null : state.position());
    NodeView node =
        new NodeView(
            address,
            listed.map(Directory.Entry::name).orElse(entry.name),
            position,
            NodeView.Status.ONLINE,
            "",
            entry.heard,
            state,
            entry.devices.values().stream()
                .filter(device -> !isOver(device, state))
                .map(Device::latest)
                .toList(),
            entry.airtimeShare,
            entry.arrivals.share(),
            state == null ? null : entry.signals.usualMarginDb(state).orElse(null),
            entry.refusals.recent(now));
    Leaf leaf = state == null ? null : state.leaf();
    if (state != null && leaf != null && leaf.sleeps()) {
      // Its next search for a host may take as long again as the last.
      Instant overdue = wakeDue(entry, state, leaf).plus(leaf.slack()).plusSeconds(state.uptimeS());
      return now.isAfter(overdue) ? node.offline("it has missed a wake") : node;
    }
    Duration allowed =
        state == null ? DEFAULT_TIMEOUT : SLACK.plusSeconds(2L * state.nextWithinS());
    Snapshot.BridgeView bridge = bridges.get(address);
    if (bridge != null
        && !bridge.onlineAt(now)
        && !entry.heard.isAfter(bridge.heard().plus(BridgeStats.LIFETIME))) {
      return node.offline("its bridge has left the broker");
    }
    return now.isAfter(entry.heard.plus(allowed)) ? node.offline("silent for too long") : node;
  }
}
