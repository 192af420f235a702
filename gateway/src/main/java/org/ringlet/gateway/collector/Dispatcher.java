package org.ringlet.gateway.collector;

import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.store.Store;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/** Takes each message from the broker to where it belongs: registry, recorder and announcer. */
final class Dispatcher {
  /** A message, or one of the two marks. */
  static final class Arrival {
    /** A connection begins. */
    static final Arrival CONNECTING = new Arrival("", new byte[0], false);

    /** Its subscriptions are in place. */
    static final Arrival CONNECTED = new Arrival("", new byte[0], false);

    final String topic;
    final byte[] payload;
    final boolean retained;

    Arrival(String topic, byte[] payload, boolean retained) {
      this.topic = topic;
      this.payload = payload;
      this.retained = retained;
    }
  }

  private final Topics topics;
  private final Registry registry;
  private final Recorder recorder;
  private final Announcer announcer;
  private final EventCounts<Verdict> verdicts;
  private final Supplier<Snapshot> snapshot;

  Dispatcher(
      Topics topics,
      Registry registry,
      Recorder recorder,
      Announcer announcer,
      EventCounts<Verdict> verdicts,
      Supplier<Snapshot> snapshot) {
    this.topics = topics;
    this.registry = registry;
    this.recorder = recorder;
    this.announcer = announcer;
    this.verdicts = verdicts;
    this.snapshot = snapshot;
  }

  void take(Arrival arrival, Instant now) {
    Topics.Parts parts = topics.parse(arrival.topic);
    byte[] payload = arrival.payload;
    if (arrival.retained) {
      announcer.onRetained();
    }
    try {
      switch (parts.scope()) {
        case "gateway" -> fromBridge(Address.parse(parts.subject()), parts.kind(), payload, now);
        case "node" -> onNodeTopic(Address.parse(parts.subject()), parts.kind(), arrival, now);
        case "collector" -> {
          // Its bridge sends more only after the receipt.
          recorder.commitSoon();
          takeReading(Json.parse(payload, ReadingMessage.class), false, now);
        }
        default -> {
          if (arrival.equals(Arrival.CONNECTING)) {
            announcer.onConnecting();
          } else if (arrival.equals(Arrival.CONNECTED)) {
            announcer.onConnected();
            recorder.onConnected();
          } else if (Topics.isOnline(payload)) {
            announcer.onHomeAssistantStart();
          }
        }
      }
    } catch (MalformedException | IllegalArgumentException e) {
      Logger.debug(
          "skipped a message on {}: {}", Spelling.printable(arrival.topic), e.getMessage());
      verdicts.add(Verdict.MALFORMED);
    }
  }

  private void fromBridge(Address bridge, String kind, byte[] payload, Instant now) {
    if (kind.equals("clock")) {
      recorder.batch().notices.add(Json.parse(payload, ClockNotice.class));
    } else if (kind.equals("stats")) {
      verdicts.add(registry.bridge(bridge, true, Json.parse(payload, BridgeStats.class), now));
    } else if (payload.length > 0 && !registry.isForgotten(bridge)) {
      recorder.publishStatsSoon();
      verdicts.add(registry.bridge(bridge, Topics.isOnline(payload), null, now));
    }
  }

  private void onNodeTopic(Address node, String kind, Arrival arrival, Instant now) {
    byte[] payload = arrival.payload;
    if (payload.length == 0) {
      if (kind.equals("state") && registry.knows(node)) {
        forget(node, now);
      }
    } else if (kind.equals("forgotten")) {
      takeTombstone(node, Json.parse(payload, Tombstone.class));
    } else if (kind.equals("status")) {
      if (arrival.retained) {
        announcer.isCurrent(arrival.topic);
      }
    } else if (kind.equals("state")) {
      StateMessage state = Json.parse(payload, StateMessage.class);
      WireReader.require(node.equals(state.address()), "another node's state");
      takeState(registry.localised(state), arrival.topic, now);
    } else {
      ReadingMessage reading = Json.parse(payload, ReadingMessage.class);
      WireReader.require(node.equals(reading.address()), "another node's reading");
      takeReading(reading, arrival.retained, now);
      checkRetained(reading, arrival.topic);
    }
  }

  private void takeState(StateMessage state, String topic, Instant now) {
    Address node = state.address();
    StateMessage before = registry.state(node);
    boolean wasForgotten = registry.isForgotten(node);
    List<ReadingMessage> shown = registry.latest(node);
    Verdict verdict = registry.accept(state, now);
    verdicts.add(verdict);
    if (registry.isForgotten(node)) {
      announcer.clear(topic);
    } else {
      announcer.cancel(topic);
      announcer.isCurrent(topic);
    }
    if (verdict == Verdict.ACCEPTED) {
      Store.Batch batch = recorder.batch();
      batch.latestStates.put(node, state);
      batch.signals.addAll(registry.sampleSignal(state));
      if (Timeline.placeChanged(before, state)) {
        batch.changedStates.add(state);
      }
      Timeline.ofState(before, state, snapshot.get(), batch.events);
      announcer.onState(before, state);
      shown.forEach(this::checkStillLatest);
      if (wasForgotten) {
        onReturned(node);
      }
    }
  }

  /** A report may show that a reading which seemed the latest is from an earlier boot. */
  private void checkStillLatest(ReadingMessage before) {
    ReadingMessage latest = registry.latest(before.address(), before.device());
    if (latest != null && !latest.id().equals(before.id())) {
      onLatest(before, latest);
      if (latest.output()) {
        announcer.correct(latest);
      }
    }
  }

  private void onLatest(@Nullable ReadingMessage before, ReadingMessage latest) {
    recorder.batch().latest(latest);
    Timeline.ofReading(before, latest, recorder.batch().events);
    if (HomeAssistant.differ(before, latest)) {
      announcer.devicesChanged(latest.address());
    }
  }

  /** Its verdict is the store's, since only that knows every reading. */
  private void takeReading(ReadingMessage reading, boolean retained, Instant now) {
    Address node = reading.address();
    recorder.batch().readings.add(reading);
    // A bridge of release 0.1.0 names no clock, and waits only 20 s for a receipt.
    if (reading.clock() == null) {
      recorder.commitSoon();
    }
    ReadingMessage before = registry.latest(node, reading.device());
    boolean wasForgotten = registry.isForgotten(node);
    boolean repeated = before != null && before.id().equals(reading.id());
    if (!repeated && registry.accept(reading, now)) {
      onLatest(before, reading);
      if (wasForgotten) {
        onReturned(node);
      }
    }
    // What the broker retains may be weeks old, and all since then would count as lost.
    if (!repeated && !retained) {
      registry.countArrival(reading);
    }
  }

  /**
   * Sees to it that the broker ends up with an output's latest value, and none of a forgotten one.
   */
  private void checkRetained(ReadingMessage reading, String topic) {
    ReadingMessage latest = registry.latest(reading.address(), reading.device());
    if (latest != null && latest.id().equals(reading.id())) {
      announcer.cancel(topic);
      announcer.isCurrent(topic);
    } else if (reading.output() && latest != null) {
      announcer.correct(latest);
    } else if (reading.output() && registry.isForgotten(reading.address())) {
      announcer.clear(topic);
    }
  }

  void forget(Address node, Instant now) {
    applyTombstone(node, new Tombstone(Json.VERSION, now, registry.state(node)));
  }

  private void takeTombstone(Address node, Tombstone tombstone) {
    if (!registry.isForgotten(node) && !applyTombstone(node, tombstone)) {
      announcer.clear(topics.node(node, "forgotten"));
    }
  }

  private boolean applyTombstone(Address node, Tombstone tombstone) {
    NodeView last =
        NodeView.bare(
            node, node.toString(), null, NodeView.Status.OFFLINE, "", registry.state(node));
    List<ReadingMessage> devices = registry.described(node);
    boolean forgotten = registry.forget(node, tombstone);
    if (forgotten) {
      recorder.batch().forget(node, tombstone);
      announcer.forget(last, devices, tombstone);
    }
    return forgotten;
  }

  private void onReturned(Address node) {
    recorder.batch().returned.add(node);
    announcer.clear(topics.node(node, "forgotten"));
  }
}
