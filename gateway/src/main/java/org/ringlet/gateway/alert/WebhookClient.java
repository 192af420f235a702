package org.ringlet.gateway.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.Optional;
import javax.net.ssl.SSLException;
import org.ringlet.gateway.collector.Findings;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.node.text.Spelling;

/** Posts an alert as ntfy takes it. Users' text goes only into the body, never into a header. */
final class WebhookClient {
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  /** ntfy makes an attachment of a body over 4,096 bytes, and a character takes up to four. */
  private static final int MAX_BODY_CHARS = 1000;

  private final Alerting.Webhook webhook;
  private final String network;
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(TIMEOUT).build();

  WebhookClient(Alerting.Webhook webhook, String network) {
    this.webhook = webhook;
    this.network = network;
  }

  /** Returns why it has failed, in words that hold nothing of the address but its host. */
  Optional<String> post(Alert alert) {
    boolean over = alert.cleared() != null;
    boolean grave = !over && alert.severity() == Findings.Severity.ERROR;
    boolean recovered = over && alert.retired() == null;
    String ending =
        recovered ? "All clear for the alert" : "The node was retired, which ends the alert";
    String body =
        Spelling.printable(
            network + ": " + (over ? ending + " \"" + alert.text() + '"' : alert.text()));
    HttpRequest.Builder request =
        HttpRequest.newBuilder(webhook.url())
            .timeout(TIMEOUT)
            .header("Content-Type", "text/plain; charset=utf-8")
            .header(
                "X-Title",
                recovered ? "Ringlet all-clear" : over ? "Ringlet node retired" : "Ringlet alert")
            .header("X-Priority", grave ? "high" : "default")
            .header("X-Tags", recovered ? "white_check_mark" : over ? "wastebasket" : "warning")
            .POST(
                HttpRequest.BodyPublishers.ofString(
                    body.substring(0, Math.min(body.length(), MAX_BODY_CHARS)), UTF_8));
    if (webhook.token() != null) {
      request.header("Authorization", "Bearer " + webhook.token());
    }
    try {
      HttpResponse<InputStream> response =
          client.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
      response.body().close();
      int status = response.statusCode();
      return status / 100 == 2 ? Optional.empty() : failure("answers with status " + status);
    } catch (HttpTimeoutException e) {
      return failure("does not answer");
    } catch (SSLException e) {
      return failure("fails the TLS handshake; is its certificate trusted here?");
    } catch (IOException e) {
      return failure("cannot be reached");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return failure("was not waited for");
    }
  }

  private Optional<String> failure(String what) {
    return Optional.of("The webhook at " + webhook + " " + what);
  }
}
