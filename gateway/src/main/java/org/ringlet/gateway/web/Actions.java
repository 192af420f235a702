package org.ringlet.gateway.web;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.collector.NodeView;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandKey;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.node.core.wire.MalformedException;
import org.tinylog.Logger;

/** The routes that do something to a node. Each takes a POST, which no viewer may send. */
final class Actions {
  record Power(@Nullable Boolean on) {}

  record Withdrawal(@Nullable String id) {}

  private final Collector collector;
  private final @Nullable PowerSwitch power;
  private final Executor threads;

  Actions(Collector collector, @Nullable PowerSwitch power, Executor threads) {
    this.collector = collector;
    this.power = power;
    this.threads = threads;
  }

  void answer(Call call, NodeView node, String action) throws IOException {
    switch (action) {
      case "/command" ->
          replyLater(
              call, collector.ask(node.address(), call.body(CommandMessage.class), call.who()));
      case "/withdraw" -> withdraw(call, node);
      case "/label" -> label(call, node);
      case "/retire" -> retire(call, node);
      case "/power" -> switchPower(call, node);
      default -> throw new Refusal(404, "there is no such route");
    }
  }

  private void withdraw(Call call, NodeView node) throws IOException {
    String id = call.body(Withdrawal.class).id;
    if (id == null) {
      throw new Refusal(400, "send the \"id\" of a command that waits");
    }
    CommandKey key = new CommandKey(node.address(), id);
    CommandMessage command =
        collector
            .queue()
            .find(key)
            .orElseThrow(() -> new Refusal(404, "no command with this id waits"));
    collector.record(node, "had " + command.summary() + " withdrawn by " + call.who());
    replyLater(call, collector.withdraw(key));
  }

  /** A field that is absent stays as it is, and one that is null goes back to the configuration. */
  private void label(Call call, NodeView node) throws IOException {
    ObjectNode body = call.body(ObjectNode.class);
    Optional<Label> last = collector.labels().of(node.address());
    JsonNode name = body.path("name");
    JsonNode position = body.path("position");
    if ((name.isMissingNode() && position.isMissingNode())
        || (body.hasNonNull("name") && !name.isTextual())) {
      throw new Refusal(400, "send a \"name\" or a \"position\"");
    }
    Label label;
    try {
      label =
          collector
              .labels()
              .set(
                  collector.snapshot(),
                  node.address(),
                  name.isMissingNode() ? last.map(Label::name).orElse(null) : name.textValue(),
                  position.isMissingNode()
                      ? last.map(Label::position).orElse(null)
                      : place(position),
                  false);
    } catch (MalformedException e) {
      throw new Refusal(400, String.valueOf(e.getMessage()));
    } catch (IllegalArgumentException e) {
      throw new Refusal(409, String.valueOf(e.getMessage()));
    }
    if (body.has("name")) {
      String wanted = label.name() == null ? "its configured name" : label.name();
      collector.record(node, "was renamed to " + wanted + " by " + call.who());
    }
    if (body.has("position")) {
      collector.record(node, "was placed by " + call.who());
    }
    call.json(label);
  }

  private static @Nullable Place place(JsonNode position) {
    try {
      return position.isNull() ? null : Json.parse(Json.bytes(position), Place.class);
    } catch (MalformedException e) {
      throw new Refusal(
          400,
          "a position is lat (-90 to 90) and lon (-180 to 180) in degrees, or x and y in metres");
    }
  }

  private void retire(Call call, NodeView node) throws IOException {
    call.body(ObjectNode.class);
    if (node.status() == NodeView.Status.ONLINE) {
      throw new Refusal(409, "this node is online, and would come back; switch it off first");
    }
    collector.record(node, "was retired by " + call.who());
    call.json(collector.labels().set(collector.snapshot(), node.address(), null, null, true));
  }

  private void switchPower(Call call, NodeView node) throws IOException {
    Power wanted = call.body(Power.class);
    if (wanted.on == null) {
      throw new Refusal(400, "send {\"on\": true} or {\"on\": false}");
    }
    if (power == null || !power.set(node.address(), wanted.on)) {
      throw new Refusal(404, "only a simulated node has a power switch");
    }
    call.json(wanted);
  }

  /** An answer over LoRa may take minutes, and no thread waits for it. */
  private void replyLater(Call call, CompletableFuture<AnswerMessage> answer) {
    var unused = answer.thenAcceptAsync(each -> reply(call, each), threads);
  }

  private static void reply(Call call, AnswerMessage answer) {
    try {
      call.json(answer);
    } catch (IOException e) {
      Logger.debug(e, "the client left before the node answered");
    }
  }
}
