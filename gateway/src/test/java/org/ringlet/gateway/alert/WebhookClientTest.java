package org.ringlet.gateway.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.ringlet.gateway.collector.Findings;
import org.ringlet.gateway.config.Alerting;

class WebhookClientTest {
  private static Alert frost(Instant raised, Instant cleared) {
    return new Alert(
        1,
        "frost",
        Findings.Severity.WARNING,
        "threshold",
        "Frost.",
        List.of(),
        raised,
        cleared,
        null);
  }

  @Test
  void aLateMessageSaysHowLateItIs() throws Exception {
    List<String> bodies = new CopyOnWriteArrayList<>();
    HttpServer receiver =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    receiver.createContext(
        "/",
        exchange -> {
          bodies.add(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    receiver.start();
    try {
      URI url = URI.create("http://127.0.0.1:" + receiver.getAddress().getPort() + "/farm");
      WebhookClient client = new WebhookClient(new Alerting.Webhook(url, null), "farm");
      Instant raised = Instant.now().minus(Duration.ofMinutes(14));
      assertEquals(Optional.empty(), client.post(frost(raised, null)).get());
      assertEquals(Optional.empty(), client.post(frost(raised, Instant.now())).get());
    } finally {
      receiver.stop(0);
    }
    assertEquals(
        List.of("farm: (14m ago) Frost.", "farm: All clear for the alert \"Frost.\""), bodies);
  }
}
