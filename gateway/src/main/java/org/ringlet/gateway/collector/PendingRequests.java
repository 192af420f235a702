package org.ringlet.gateway.collector;

import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.core.base.RecentMap;

/** The requests that the collector has put to the bridges, until their answers come. */
final class PendingRequests {
  private static final int MAX_OPEN = 32;

  /** Longer than a bridge takes to give up on all but the slowest radios. */
  private static final Duration TIMEOUT = Duration.ofMinutes(10);

  private final Map<String, CompletableFuture<AnswerMessage>> open = new ConcurrentHashMap<>();

  private final RecentMap<String, String> senders = new RecentMap<>(8 * MAX_OPEN);

  synchronized void noteSender(String id, String who) {
    senders.put(id, who);
  }

  /** Given once, so that nobody else can send a command under that id in the asker's name. */
  synchronized Optional<String> takeSender(String id) {
    Optional<String> who = Optional.ofNullable(senders.get(id));
    senders.remove(id);
    return who;
  }

  /** There is always an answer. {@code publish} says whether the request is on its way. */
  CompletableFuture<AnswerMessage> ask(String id, BooleanSupplier publish) {
    if (open.size() >= MAX_OPEN) {
      return CompletableFuture.completedFuture(AnswerMessage.of(null, CoapAnswer.OVER_BUDGET));
    }
    CompletableFuture<AnswerMessage> answer = new CompletableFuture<>();
    CompletableFuture<AnswerMessage> earlier = open.putIfAbsent(id, answer);
    if (earlier != null) {
      return earlier;
    }
    if (!publish.getAsBoolean()) {
      answer.complete(AnswerMessage.of(id, CoapAnswer.UNREACHABLE));
    }
    return answer
        .completeOnTimeout(
            AnswerMessage.of(id, CoapAnswer.TIMED_OUT), TIMEOUT.toSeconds(), TimeUnit.SECONDS)
        .whenComplete((result, failure) -> open.remove(id, answer));
  }

  /** The broker has gone or hangs, and keeps no answer for a client that is away. */
  void onConnecting() {
    open.keySet().forEach(id -> onAnswer(id, AnswerMessage.of(id, CoapAnswer.TIMED_OUT)));
  }

  void onAnswer(String id, AnswerMessage answer) {
    CompletableFuture<AnswerMessage> asked = open.remove(id);
    if (asked != null) {
      asked.complete(answer);
    }
  }
}
