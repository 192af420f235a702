package org.ringlet.gateway.alert;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.collector.Findings;

class WebhookQueueTest {
  private static final Alert FROST = alert("frost");
  private static final Alert FLOOD = alert("flood");

  private final List<Alert> posted = new ArrayList<>();
  private CompletableFuture<Optional<String>> answer = new CompletableFuture<>();
  private final WebhookQueue queue = new WebhookQueue(this::post, List.of(FROST, FLOOD));
  private int nowS;

  private static Alert alert(String cause) {
    return new Alert(
        1,
        cause,
        Findings.Severity.WARNING,
        "threshold",
        cause,
        List.of(),
        Samples.START,
        null,
        null);
  }

  private CompletableFuture<Optional<String>> post(Alert alert) {
    posted.add(alert);
    answer = new CompletableFuture<>();
    return answer;
  }

  private void pass(int seconds) {
    for (int i = 0; i < seconds; i++) {
      queue.step(Duration.ofSeconds(nowS++), () -> {});
    }
  }

  @Test
  void aSlowWebhookIsReportedAndGetsEachAlertOnce() {
    pass(240);
    assertEquals(List.of(FROST), posted);
    assertTrue(queue.problem().orElseThrow().text().contains("has not answered"));
    answer.complete(Optional.empty());
    pass(1);
    assertEquals(List.of(FROST, FLOOD), posted);
    assertEquals(Optional.empty(), queue.problem());
  }

  @Test
  void aFailedPostIsRepeatedAfterPausesThatDouble() {
    pass(1);
    for (int pauseS : List.of(2, 4, 8)) {
      posted.clear();
      answer.complete(Optional.of("It cannot be reached"));
      pass(pauseS);
      assertEquals(List.of(), posted);
      pass(1);
      assertEquals(List.of(FROST), posted);
    }
  }

  @Test
  void atTheEndAnAlertIsKeptUnlessItWasAnswered() {
    pass(1);
    queue.finish(Duration.ofSeconds(nowS), Duration.ZERO);
    assertEquals(List.of(FROST, FLOOD), queue.waiting());
    answer.complete(Optional.empty());
    queue.finish(Duration.ofSeconds(nowS), Duration.ZERO);
    assertEquals(List.of(FLOOD), queue.waiting());
  }
}
