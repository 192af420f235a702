package org.ringlet.gateway.bridge;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BiConsumer;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Leaf;
import org.ringlet.gateway.mqtt.MqttLink;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.mqtt.QueuedCommand;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.store.JsonFile;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapAnswer;

/**
 * Joins the {@link CommandQueue} to the disk, the broker and the mesh. It calls none of them under
 * the queue's lock, which the mesh's callbacks take.
 */
final class QueueRunner {
  /** The whole queue is written at each change, so it must stay small. */
  private static final int MAX_PAYLOAD_BYTES = 1024;

  /** A command with no expiry of its own outlasts one missed wake. */
  private static final int WAKES_AWAITED = 2;

  record Stored(int v, List<QueuedCommand> commands) {
    Stored {
      JsonFile.require(v, commands);
    }
  }

  final CommandQueue queue;
  private final Address self;
  private final JsonFile<Stored> file;
  private final Downlink downlink;
  private final Reports reports;
  private final Peers peers;
  private final WakeLocks wakeLocks;
  private final Runnable wake;
  private final Set<Address> locked = ConcurrentHashMap.newKeySet();

  /** {@code wake} asks for a {@link #step} soon. */
  QueueRunner(
      Mesh mesh,
      GatewayConfig config,
      Downlink downlink,
      Reports reports,
      Peers peers,
      WakeLocks wakeLocks,
      Runnable wake) {
    self = mesh.address();
    file =
        new JsonFile<>(
            config.dataDirectory(), "queue-" + self, Stored.class, "queue", "waiting commands");
    List<QueuedCommand> stored = file.loadOr(new Stored(Json.VERSION, List.of())).commands();
    queue = new CommandQueue(self, reports.timeout(), stored, System::nanoTime, Instant::now);
    this.downlink = downlink;
    this.reports = reports;
    this.peers = peers;
    this.wakeLocks = wakeLocks;
    this.wake = wake;
  }

  /** How long a command waits; empty if it is sent at once. */
  Optional<Duration> waitOf(Address node, CommandMessage command) {
    return command
        .expiry()
        .or(() -> reports.leaf(node).filter(Leaf::sleeps).map(QueueRunner::usualWait));
  }

  private static Duration usualWait(Leaf leaf) {
    Duration wait = leaf.period().plus(leaf.slack()).multipliedBy(WAKES_AWAITED);
    return Collections.min(List.of(wait, CommandMessage.LONGEST_WAIT));
  }

  /**
   * False if the queue is full. Throws {@link IllegalArgumentException} if it can never be sent.
   */
  boolean add(String subject, Address node, CommandMessage command, Duration wait) {
    CommandMessage bare = command.bare();
    if (!bare.asksForTrace() && bare.toCall().payloadBytes() > MAX_PAYLOAD_BYTES) {
      throw new IllegalArgumentException(
          "a command that waits has a payload of at most " + MAX_PAYLOAD_BYTES + " bytes");
    }
    String id = command.id();
    Instant now = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    boolean added =
        queue.add(
            new QueuedCommand(
                Json.VERSION,
                id == null || id.isEmpty() ? newId() : id,
                node,
                subject,
                self,
                bare,
                now,
                now.plus(wait),
                reports.leaf(node).filter(Leaf::sleeps).isPresent(),
                null));
    wake.run();
    return added;
  }

  private static String newId() {
    return HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
  }

  void overtake(Collection<Address> nodes, CommandMessage newer) {
    queue.overtake(nodes, newer);
    wake.run();
  }

  /** A report that has come to this gateway. A leaf that was not locked is leaving already. */
  void onReport(StateMessage state) {
    queue.onReport(state.address());
    if (state.sleeps() && locked.contains(state.address())) {
      queue.onKeptAwake(state.address());
    }
  }

  void step(MqttLink link, Topics topics, BiConsumer<String, AnswerMessage> answers) {
    queue.expire(each -> isNearest(each.address()) && !peers.isAlive(each.gateway()));
    CommandQueue.Changes changes = queue.takeChanges();
    file.save(new Stored(Json.VERSION, changes.owned()));
    lockWakes(queue.awaited());
    for (CommandQueue.Retained each : changes.retained()) {
      byte[] payload = each.command() == null ? new byte[0] : Json.bytes(each.command());
      if (!link.hasRoom() || !link.publish(each.key().topic(topics), payload, true)) {
        queue.publishAgain(each.key());
      }
    }
    changes.replies().forEach(each -> answers.accept(each.node(), each.answer()));
    // An attempt that ends at once frees its place, so the count is what bounds this loop.
    for (int i = 0; i < CommandQueue.MAX_IN_FLIGHT && downlink.hasBudget(); i++) {
      Optional<QueuedCommand> next = queue.next(this::sleeps, this::isNearest);
      if (next.isEmpty()) {
        break;
      }
      send(next.get());
    }
  }

  private void lockWakes(Set<Address> awaited) {
    for (Address node : List.copyOf(locked)) {
      if (!awaited.contains(node)) {
        locked.remove(node);
        wakeLocks.setWaitingFor(node, false);
      }
    }
    for (Address node : awaited) {
      if (!locked.contains(node)) {
        wakeLocks.setWaitingFor(node, true);
        locked.add(node);
      }
    }
  }

  /** After a restart the node's state may not be known yet, and then the command says. */
  private boolean sleeps(QueuedCommand queued) {
    return reports.via(queued.address()) == null
        ? queued.atWake()
        : reports.leaf(queued.address()).filter(Leaf::sleeps).isPresent();
  }

  private boolean isNearest(Address node) {
    return peers.inOrderFor(reports.via(node)).indexOf(self) == 0;
  }

  private void send(QueuedCommand queued) {
    downlink.run(
        queued.address(),
        queued.command().withId(queued.id()),
        answer -> {
          queue.onAnswer(queued.address(), answer);
          if (!answer.is(CoapAnswer.Status.OVER_BUDGET)) {
            wake.run();
          }
        });
  }

  Optional<Problem> problem() {
    return file.problem();
  }

  /** Called once no {@link #step} can run. */
  void close() {
    file.save(new Stored(Json.VERSION, queue.takeChanges().owned()));
    lockWakes(Set.of());
  }
}
