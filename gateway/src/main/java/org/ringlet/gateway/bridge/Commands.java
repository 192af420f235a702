package org.ringlet.gateway.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.TextNode;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.Tally;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

/**
 * Runs the requests that come over MQTT. Of several bridges one runs a command, and the next in
 * line answers "timed out" if the first dies over it.
 */
final class Commands {
  private static final int REMEMBERED = 1024;
  private static final Duration MEMORY = Duration.ofMinutes(10);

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
  private final Function<@Nullable Address, List<Address>> bridgesFor;
  private final BiConsumer<String, AnswerMessage> answers;
  private final Tally<BridgeEvent> tally;
  private final long standByNs;
  private final RecentMap<Key, Seen> recent = new RecentMap<>(REMEMBERED);

  Commands(
      Scope scope,
      Mesh mesh,
      Directory directory,
      Downlink downlink,
      Function<@Nullable Address, List<Address>> bridgesFor,
      BiConsumer<String, AnswerMessage> answers,
      Tally<BridgeEvent> tally) {
    this.scope = scope;
    this.self = mesh.address();
    this.directory = directory;
    this.downlink = downlink;
    this.bridgesFor = bridgesFor;
    this.answers = answers;
    this.tally = tally;
    standByNs = MeshCoap.deadline(mesh).plusSeconds(5).toNanos();
  }

  /** A message on a {@code command} topic. */
  void command(String subject, byte[] json) {
    try {
      WireReader.require(json.length <= Json.MAX_MESSAGE_BYTES, "the command is too long");
      take(subject, Json.parse(json, CommandMessage.class));
    } catch (MalformedException e) {
      tally.add(BridgeEvent.MALFORMED);
      if (rank(subject) == 0) {
        answers.accept(subject, AnswerMessage.refusal(null, e.getMessage()));
      }
    }
  }

  /** A bare value for an output, as Home Assistant sends it. */
  void set(String subject, String output, byte[] value) {
    take(
        subject,
        new CommandMessage(
            null,
            "PUT",
            "/outputs/" + output,
            TextNode.valueOf(new String(value, UTF_8)),
            null,
            null));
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
      tally.add(BridgeEvent.COMMANDS);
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
    String id = command.id();
    Optional<Address> node = directory.resolve(subject);
    try {
      if (scope == Scope.GROUP && command.asksForTrace()) {
        reply.accept(AnswerMessage.refusal(id, "a group cannot be traced"));
      } else if (scope == Scope.GROUP) {
        downlink.callGroup(
            subject,
            command.toCall(),
            Set.of(),
            result -> reply.accept(AnswerMessage.of(id, result, directory)));
      } else if (node.isEmpty()) {
        reply.accept(AnswerMessage.refusal(id, "no node has this name"));
      } else if (!command.asksForTrace()) {
        downlink.call(
            node.get(), command.toCall(), answer -> reply.accept(AnswerMessage.of(id, answer)));
      } else if (!downlink.trace(node.get(), trace -> reply.accept(AnswerMessage.of(id, trace)))) {
        reply.accept(AnswerMessage.of(id, CoapAnswer.OVER_BUDGET));
      }
    } catch (IllegalArgumentException e) {
      reply.accept(AnswerMessage.refusal(id, e.getMessage()));
    }
  }

  /** An answer on the broker, from whichever bridge. A command that never ran may be sent again. */
  synchronized void answered(String subject, AnswerMessage answer) {
    Seen seen = answer.id() == null ? null : recent.get(new Key(subject, answer.id()));
    if (seen == null) {
      return;
    }
    if (answer.status().equals(CoapAnswer.Status.OVER_BUDGET.label())
        || answer.status().equals(AnswerMessage.BAD_REQUEST)) {
      recent.remove(seen.key);
    }
    seen.standingBy = false;
    seen.answer = answer;
  }

  synchronized void answerForTheDead() {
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
