package org.ringlet.gateway.bridge;

import java.time.Duration;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Leaf;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.RecentMap;

/**
 * Keeps the last report of each node until the broker has it, and asks for the reports of nodes
 * that are spoken of but have sent none, as is the case for all of them after a restart.
 */
final class Reports {
  static final int MAX_NODES = 20_000;
  private static final int MAX_ASKS = 4;
  private static final int ASKS_PER_TIMEOUT = 8;
  private static final Duration SHORTEST_TIMEOUT = Duration.ofSeconds(2);
  private static final int CONTRADICTION_TIMEOUTS = 2;

  private static final class Missing {
    long dueNs;
    int asks;
  }

  private final Mesh mesh;
  private final long timeoutNs;
  private final long askGapNs;
  private final RecentMap<Address, StateMessage> own = new RecentMap<>(MAX_NODES);
  private final Set<Address> unpublished = new LinkedHashSet<>();

  /** The gateway that last published each node's state, in the order that the broker gave. */
  private final RecentMap<Address, Address> vias = new RecentMap<>(MAX_NODES);

  /** Kept for nodes that have died too, since those are the ones to be missed. */
  private final Map<Address, List<String>> memberships = new HashMap<>();

  private final RecentMap<Address, Leaf> leaves = new RecentMap<>(MAX_NODES);

  private final Map<Address, Missing> missing = new LinkedHashMap<>();
  private long nextAskNs = System.nanoTime();

  /** The timeout is how long an answer over the mesh may take. */
  Reports(Mesh mesh, Duration timeout) {
    this.mesh = mesh;
    timeoutNs = Math.max(SHORTEST_TIMEOUT.toNanos(), timeout.toNanos());
    askGapNs = timeoutNs / ASKS_PER_TIMEOUT;
  }

  synchronized void fromMesh(StateMessage state) {
    StateMessage last = own.get(state.address());
    if (last != null && last.boot() == state.boot() && !state.isAfter(last)) {
      return;
    }
    own.put(state.address(), state);
    noteRole(state);
    if (unpublished.size() < MAX_NODES) {
      unpublished.add(state.address());
    }
    missing.remove(state.address());
    state.neighbours().forEach(neighbour -> heardOf(neighbour.address()));
    state.neighbours().forEach(neighbour -> askIfContradicted(neighbour.address(), state));
    if (last != null) {
      last.neighbours().forEach(neighbour -> askIfContradicted(neighbour.address(), state));
    }
  }

  /** A node whose report a neighbour contradicts is dead, or its newer report was lost. */
  private void askIfContradicted(Address node, StateMessage neighbourState) {
    StateMessage state = own.get(node);
    // A host does not list its leaves.
    if (state != null
        && state.leaf() == null
        && neighbourState.leaf() == null
        && state.lists(neighbourState.address()) != neighbourState.lists(node)) {
      scheduleRequest(node, CONTRADICTION_TIMEOUTS);
    }
  }

  /** An old state may be from before a restart, so only a fresh one ends the asking. */
  synchronized void fromBroker(StateMessage state, boolean old) {
    vias.put(state.address(), state.via());
    StateMessage heard = own.get(state.address());
    if (heard == null || state.isAfter(heard)) {
      noteRole(state);
    }
    Missing wanted = missing.get(state.address());
    if ((!old || state.sleeps()) && wanted != null) {
      wanted.asks = MAX_ASKS;
    }
  }

  /** Unless it has reported since, as the test of its last report says. */
  synchronized void forget(Address node, Predicate<StateMessage> isFromBefore) {
    StateMessage last = own.get(node);
    if (last == null || isFromBefore.test(last)) {
      own.remove(node);
      vias.remove(node);
      unpublished.remove(node);
      memberships.remove(node);
      leaves.remove(node);
      missing.remove(node);
    }
  }

  private void noteRole(StateMessage state) {
    leaves.remove(state.address());
    Optional.ofNullable(state.leaf()).ifPresent(leaf -> leaves.put(state.address(), leaf));
    List<String> groups = state.trees() == null ? List.of() : state.trees().memberships();
    memberships.remove(state.address());
    if (!groups.isEmpty() && memberships.size() < MAX_NODES) {
      memberships.put(state.address(), groups);
    }
  }

  synchronized Set<Address> membersOf(String group) {
    return memberships.entrySet().stream()
        .filter(each -> each.getValue().contains(group))
        .map(Map.Entry::getKey)
        .collect(Collectors.toSet());
  }

  synchronized @Nullable Address via(Address node) {
    return vias.get(node);
  }

  synchronized Optional<Leaf> leaf(Address node) {
    return Optional.ofNullable(leaves.get(node));
  }

  /** How long an answer over the mesh may take. */
  Duration timeout() {
    return Duration.ofNanos(timeoutNs);
  }

  /** A leaf that sleeps reports at each wake, and would be gone by the time that it is asked. */
  synchronized void heardOf(Address node) {
    if (own.get(node) == null && leaf(node).filter(Leaf::sleeps).isEmpty()) {
      scheduleRequest(node, 1);
    }
  }

  /** It may be about to report by itself, so it is given some time. */
  private void scheduleRequest(Address node, int timeouts) {
    if (missing.size() < MAX_NODES && !missing.containsKey(node)) {
      Missing entry = new Missing();
      entry.dueNs = System.nanoTime() + timeouts * timeoutNs;
      missing.put(node, entry);
    }
  }

  /** The broker may have lost what it retained. A newer state from another gateway stays. */
  synchronized void publishAllAgain(Address self) {
    for (StateMessage state : own.values()) {
      Address via = vias.get(state.address());
      if (via == null || via.equals(self)) {
        unpublished.add(state.address());
      }
    }
  }

  synchronized void publish(MqttLink link, Topics topics) {
    for (Iterator<Address> each = unpublished.iterator();
        each.hasNext() && link.hasRoom();
        each.remove()) {
      StateMessage state = own.get(each.next());
      if (state != null
          && !link.publish(topics.node(state.address(), "state"), Json.bytes(state), true)) {
        return;
      }
    }
  }

  /** Asks at most one node. The mesh is called without the lock, which its callbacks take. */
  void askNext() {
    Address node = nextToAsk();
    if (node != null) {
      mesh.send(node, Ports.REPORT, new byte[0], outcome -> {});
    }
  }

  private synchronized @Nullable Address nextToAsk() {
    long nowNs = System.nanoTime();
    if (nowNs - nextAskNs < 0) {
      return null;
    }
    for (Map.Entry<Address, Missing> each : missing.entrySet()) {
      Missing entry = each.getValue();
      if (entry.asks < MAX_ASKS && nowNs - entry.dueNs >= 0) {
        entry.asks++;
        entry.dueNs = nowNs + (timeoutNs << entry.asks);
        nextAskNs = nowNs + askGapNs;
        return each.getKey();
      }
    }
    return null;
  }
}
