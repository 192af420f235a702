package org.ringlet.gateway.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.CommandRecord;
import org.ringlet.gateway.mqtt.EventCounts;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/**
 * Runs the requests that come over MQTT. Of several bridges one runs a command, and the next in
 * line answers "timed out" if the first dies over it.
 */
final class Commands {
  private static final String MQTT = "MQTT";
  private static final int REMEMBERED = 1024;
  private static final Duration MEMORY = Duration.ofMinutes(10);

  /** For the answer of another bridge to pass the broker. */
  private static final Duration PEER_ANSWER_SLACK = Duration.ofSeconds(5);

  /** What the subjects of the topics name. */
  enum Scope {
    NODE,
    GROUP
  }

  /** Named by the node as the sender spelt it, so that the answer appears where it listens. */
  private record Key(String subject, String id) {}

  private static final class Seen {
    final Key key;
    final long atNs = System.nanoTime();
    boolean standingBy;
    @Nullable AnswerMessage answer;

    Seen(Key key) {
      this.key = key;
    }
  }

  private final Scope scope;
  private final Address self;
  private final Directory directory;
  private final Downlink downlink;
  private final QueueRunner waiting;
  private final Function<@Nullable Address, List<Address>> bridgesFor;
  private final BiConsumer<String, AnswerMessage> answers;
  private final Consumer<CommandRecord> records;
  private final EventCounts<BridgeEvent> counts;
  private final long standByNs;
  private final RecentMap<Key, Seen> recent = new RecentMap<>(REMEMBERED);

  Commands(
      Scope scope,
      Address self,
      Duration deadline,
      Directory directory,
      Downlink downlink,
      QueueRunner waiting,
      Function<@Nullable Address, List<Address>> bridgesFor,
      BiConsumer<String, AnswerMessage> answers,
      Consumer<CommandRecord> records,
      EventCounts<BridgeEvent> counts) {
    this.scope = scope;
    this.self = self;
    this.directory = directory;
    this.downlink = downlink;
    this.waiting = waiting;
    this.bridgesFor = bridgesFor;
    this.answers = answers;
    this.records = records;
    this.counts = counts;
    standByNs = deadline.plus(PEER_ANSWER_SLACK).toNanos();
  }

  /** A message on a {@code command} topic. */
  void command(String subject, byte[] json) {
    try {
      WireReader.require(json.length <= Json.MAX_MESSAGE_BYTES, "the command is too long");
      take(subject, Json.parse(json, CommandMessage.class));
    } catch (MalformedException e) {
      counts.add(BridgeEvent.MALFORMED);
      if (rank(subject) == 0) {
        answers.accept(subject, AnswerMessage.refusal(null, e.getMessage()));
      }
    }
  }

  /** A bare value for an output, as Home Assistant sends it. */
  void set(String subject, String output, byte[] value) {
    take(subject, CommandMessage.put("/outputs/" + output, new String(value, UTF_8), null));
  }

  /** The waiting command's own answer says how it has ended. */
  void withdraw(String subject, byte[] id) {
    Optional<CommandKey> key =
        directory.resolve(subject).map(node -> new CommandKey(node, new String(id, UTF_8)));
    if (rank(subject) == 0 && !key.map(waiting.queue::withdraw).orElse(false)) {
      answers.accept(subject, AnswerMessage.refusal(null, "no command with this id waits"));
    }
  }

  /** Alone, a bridge acts even before the broker has echoed its own status. */
  private int rank(String subject) {
    List<Address> order =
        bridgesFor.apply(scope == Scope.GROUP ? null : directory.resolve(subject).orElse(null));
    return order.isEmpty() ? 0 : order.indexOf(self);
  }

  private void take(String subject, CommandMessage command) {
    int rank = rank(subject);
    if ((command.id() == null || isNew(new Key(subject, command.id()), rank)) && rank == 0) {
      counts.add(BridgeEvent.COMMANDS);
      run(subject, command, answer -> answers.accept(subject, answer));
    }
  }

  /** A repeat gets the first answer again, if there is one yet. */
  private synchronized boolean isNew(Key key, int rank) {
    Seen seen = recent.get(key);
    if (seen == null) {
      seen = new Seen(key);
      seen.standingBy = rank == 1;
      recent.put(key, seen);
      return true;
    }
    if (rank == 0 && seen.answer != null) {
      answers.accept(key.subject, seen.answer);
    }
    return false;
  }

  private void run(String subject, CommandMessage command, Consumer<AnswerMessage> reply) {
    try {
      if (scope == Scope.GROUP) {
        runForGroup(subject, command, reply);
      } else {
        runForNode(subject, command, reply);
      }
    } catch (IllegalArgumentException | MalformedException e) {
      reply.accept(AnswerMessage.refusal(command.id(), e.getMessage()));
    }
  }

  private void runForGroup(String group, CommandMessage command, Consumer<AnswerMessage> reply) {
    if (command.asksForTrace()) {
      throw new IllegalArgumentException("a group cannot be traced");
    }
    if (command.expiresIn() != null) {
      throw new IllegalArgumentException("a group's command cannot wait; leave out expires_in");
    }
    CoapCall call = command.toCall();
    onSending(group, command, MQTT);
    downlink.callGroup(
        group,
        call,
        Set.of(),
        result -> reply.accept(AnswerMessage.of(command.id(), result, directory)));
  }

  private void runForNode(String subject, CommandMessage command, Consumer<AnswerMessage> reply) {
    Address node =
        directory
            .resolve(subject)
            .orElseThrow(() -> new IllegalArgumentException("no node has this name"));
    Optional<Duration> wait = waiting.waitOf(node, command);
    if (wait.isEmpty()) {
      onSending(subject, command, MQTT);
      downlink.run(node, command, reply);
    } else if (waiting.add(subject, node, command, wait.get())) {
      record(node, null, command, MQTT);
    } else {
      reply.accept(AnswerMessage.queueFull(command.id()));
    }
  }

  /** A command is about to go straight to the downlink, from here or from the proxy. */
  void onSending(String subject, CommandMessage command, String route) {
    Optional<Address> node = scope == Scope.NODE ? directory.resolve(subject) : Optional.empty();
    waiting.overtake(node.map(Set::of).orElseGet(() -> downlink.membersOf(subject)), command);
    // What the budget refuses is not recorded, so that a flood does not reach the card.
    if (downlink.hasBudget()) {
      record(node.orElse(self), node.isPresent() ? null : subject, command, route);
    }
  }

  private void record(Address node, @Nullable String group, CommandMessage command, String route) {
    if (command.writes() && (group == null || group.length() <= CommandRecord.MAX_TEXT_CHARS)) {
      records.accept(
          new CommandRecord(
              Json.VERSION, Instant.now(), node, group, command.id(), command.summary(), route));
    }
  }

  /** An answer on the broker, from whichever bridge. A command that never ran may be sent again. */
  synchronized void answered(String subject, AnswerMessage answer) {
    Seen seen = answer.id() == null ? null : recent.get(new Key(subject, answer.id()));
    if (seen == null) {
      return;
    }
    if (answer.is(CoapAnswer.Status.OVER_BUDGET)
        || answer.status().equals(AnswerMessage.BAD_REQUEST)) {
      recent.remove(seen.key);
    }
    seen.standingBy = false;
    seen.answer = answer;
  }

  synchronized void answerForFailedPeers() {
    long nowNs = System.nanoTime();
    for (Seen seen : recent.values()) {
      if (seen.standingBy && nowNs - seen.atNs > standByNs) {
        seen.standingBy = false;
        answers.accept(seen.key.subject, AnswerMessage.of(seen.key.id, CoapAnswer.TIMED_OUT));
      }
    }
    recent.expire(seen -> nowNs - seen.atNs > standByNs + MEMORY.toNanos());
  }
}
