package org.ringlet.gateway.alert;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.Problem;
import org.tinylog.Logger;

/**
 * The alerts that wait for the webhook. It posts one at a time, and never again while the first
 * post may still be answered. It does not block, so a slow webhook holds up no alert on MQTT.
 */
final class WebhookQueue {
  static final String KIND = "webhook";
  private static final Duration FIRST_RETRY = Duration.ofSeconds(2);
  private static final Duration LONGEST_RETRY = Duration.ofMinutes(5);

  /** An answer that takes longer than this becomes a finding, and is still waited for. */
  private static final Duration SLOW_ANSWER = Duration.ofSeconds(30);

  private record Post(Alert alert, Duration sentAt, CompletableFuture<Optional<String>> failure) {}

  private final Function<Alert, CompletableFuture<Optional<String>>> client;
  private final Deque<Alert> waiting;
  private @Nullable Post inFlight;
  private Duration retryAt = Duration.ZERO;
  private Duration backoff = FIRST_RETRY;
  private volatile @Nullable Problem problem;

  /** The client's result is the reason for a failure, or empty once the alert is delivered. */
  WebhookQueue(Function<Alert, CompletableFuture<Optional<String>>> client, List<Alert> stored) {
    this.client = client;
    waiting = new ArrayDeque<>(stored);
  }

  void add(Alert alert) {
    // The webhook could be told of its own failure only once that is over.
    if (!alert.kind().equals(KIND)) {
      Alerts.append(waiting, alert);
    }
  }

  /** Oldest first, with the one that has been posted and not yet answered. */
  List<Alert> waiting() {
    return List.copyOf(waiting);
  }

  Optional<Problem> problem() {
    return Optional.ofNullable(problem);
  }

  /** {@code wake} asks for another step, once the post that this one starts has ended. */
  void step(Duration uptime, Runnable wake) {
    takeResult(uptime);
    if (inFlight == null && !waiting.isEmpty() && uptime.compareTo(retryAt) >= 0) {
      Alert next = waiting.element();
      inFlight = new Post(next, uptime, client.apply(next));
      var unused = inFlight.failure.thenRun(wake);
    }
  }

  /** Waits for a post that is under way, so that the next start need not repeat it. */
  void finish(Duration uptime, Duration timeout) {
    if (inFlight != null) {
      inFlight
          .failure
          .copy()
          .completeOnTimeout(Optional.empty(), timeout.toMillis(), TimeUnit.MILLISECONDS)
          .join();
      takeResult(uptime);
    }
  }

  private void takeResult(Duration uptime) {
    Post post = inFlight;
    if (post == null) {
      return;
    }
    if (!post.failure.isDone()) {
      if (uptime.minus(post.sentAt).compareTo(SLOW_ANSWER) >= 0) {
        report("The webhook has not answered yet");
      }
      return;
    }
    inFlight = null;
    Optional<String> failure = post.failure.join();
    if (failure.isPresent()) {
      report(failure.get());
      retryAt = uptime.plus(backoff);
      backoff = Collections.min(List.of(LONGEST_RETRY, backoff.multipliedBy(2)));
    } else {
      waiting.remove(post.alert);
      backoff = FIRST_RETRY;
      problem = null;
    }
  }

  private void report(String reason) {
    String text = reason + ", so alerts are waiting.";
    if (problem == null) {
      Logger.warn("{}", text);
    }
    problem = new Problem(KIND, false, text);
  }
}
