package org.ringlet.gateway.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import javax.net.ssl.SSLException;
import org.ringlet.gateway.collector.Findings;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/** Posts an alert as ntfy takes it. Users' text goes only into the body, never into a header. */
final class WebhookClient {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);

  /** Long, since a webhook that is only slow has the alert already, and a retry would repeat it. */
  private static final Duration ANSWER_TIMEOUT = Duration.ofMinutes(5);

  /** ntfy makes an attachment of a body over 4,096 bytes, and a character takes up to four. */
  private static final int MAX_BODY_CHARS = 1000;

  private static final Duration LATE = Duration.ofMinutes(2);

  private final Alerting.Webhook webhook;
  private final String network;
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(CONNECT_TIMEOUT)
          .build();

  WebhookClient(Alerting.Webhook webhook, String network) {
    this.webhook = webhook;
    this.network = network;
  }

  /** Gives the reason if it fails, in words that hold nothing of the address but its host. */
  CompletableFuture<Optional<String>> post(Alert alert) {
    return client
        .sendAsync(request(alert), HttpResponse.BodyHandlers.ofInputStream())
        .handle((response, error) -> error == null ? failureOf(response) : failureOf(error));
  }

  private HttpRequest request(Alert alert) {
    boolean over = alert.cleared() != null;
    boolean urgent = !over && alert.severity() == Findings.Severity.ERROR;
    boolean recovered = over && alert.retired() == null;
    String ending =
        recovered ? "All clear for the alert" : "The node was retired, which ends the alert";
    String body =
        Spelling.printable(
            network
                + ": "
                + lateness(alert)
                + (over ? ending + " \"" + alert.text() + '"' : alert.text()));
    HttpRequest.Builder request =
        HttpRequest.newBuilder(webhook.url())
            .timeout(ANSWER_TIMEOUT)
            .header("Content-Type", "text/plain; charset=utf-8")
            .header(
                "X-Title",
                recovered ? "Ringlet all-clear" : over ? "Ringlet node retired" : "Ringlet alert")
            .header("X-Priority", urgent ? "high" : "default")
            .header("X-Tags", recovered ? "white_check_mark" : over ? "wastebasket" : "warning")
            .POST(
                HttpRequest.BodyPublishers.ofString(
                    body.substring(0, Math.min(body.length(), MAX_BODY_CHARS)), UTF_8));
    if (webhook.token() != null) {
      request.header("Authorization", "Bearer " + webhook.token());
    }
    return request.build();
  }

  /** After the webhook has failed for a while, an alert and its all-clear may come together. */
  private static String lateness(Alert alert) {
    Duration age =
        Duration.between(
            Objects.requireNonNullElse(alert.cleared(), alert.raised()), Instant.now());
    return age.compareTo(LATE) < 0
        ? ""
        : "(" + Durations.format(age.toMinutes() * Durations.MINUTE_US) + " ago) ";
  }

  private Optional<String> failureOf(HttpResponse<InputStream> response) {
    try {
      response.body().close();
    } catch (IOException e) {
      Logger.debug(e, "only the status of the webhook's answer counts");
    }
    int status = response.statusCode();
    return status / 100 == 2 ? Optional.empty() : failure("answers with status " + status);
  }

  private Optional<String> failureOf(Throwable error) {
    Throwable cause = error instanceof CompletionException ? error.getCause() : error;
    if (cause instanceof SSLException) {
      return failure("fails the TLS handshake (is its certificate trusted here?)");
    }
    return failure(cause instanceof HttpTimeoutException ? "does not answer" : "cannot be reached");
  }

  private Optional<String> failure(String what) {
    return Optional.of("The webhook at " + webhook + " " + what);
  }
}
