package org.ringlet.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.AnswerMessage;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.store.History;
import org.ringlet.gateway.store.Store;
import org.ringlet.hal.Await;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.service.Sample;

/** The collector and its routes, behind a real broker. */
class CollectorTest {
  private static final HttpClient HTTP = HttpClient.newHttpClient();
  private static final String AUTHORIZED =
      "Authorization: Basic "
          + Base64.getEncoder().encodeToString("operator:correct horse".getBytes(UTF_8));
  private static Rig rig;

  @TempDir Path data;
  private Gateway gateway;
  private Collector collector;
  private Topics topics;

  @BeforeAll
  static void startBroker() throws Exception {
    rig = new Rig();
  }

  @AfterAll
  static void stopBroker() throws Exception {
    rig.close();
  }

  private void start(String network, Credentials login) throws Exception {
    topics = new Topics(network);
    gateway =
        new Gateway(
            rig.config(network, data, Directory.EMPTY, GatewayConfig.Bridging.DEFAULT, login));
    collector = gateway.collect(null);
    rig.await(topics.collectorStatus(), 1);
  }

  @AfterEach
  void stop() {
    if (gateway != null) {
      gateway.close();
    }
  }

  private String get(String path) throws Exception {
    return HTTP.send(
            HttpRequest.newBuilder(URI.create(gateway.addresses().get("Dashboard") + path)).build(),
            HttpResponse.BodyHandlers.ofString())
        .body();
  }

  /** By hand, since the JDK's client will not send a foreign Host. */
  private int status(String request, String body, String... headers) throws IOException {
    try (Socket socket =
        new Socket(
            InetAddress.getLoopbackAddress(),
            URI.create(gateway.addresses().get("Dashboard")).getPort())) {
      String head =
          request
              + " HTTP/1.1\r\n"
              + String.join("\r\n", headers)
              + "\r\nContent-Length: "
              + body.length();
      socket.getOutputStream().write((head + "\r\n\r\n" + body).getBytes(UTF_8));
      return Integer.parseInt(
          new String(socket.getInputStream().readNBytes(12), UTF_8).substring(9));
    }
  }

  @Test
  void badMessagesAreCountedAndSkipped() throws Exception {
    start("bad", null);
    Instant now = Instant.now();
    String topic = topics.node(new Address(2), "state");
    String good = new String(Json.bytes(Samples.state(2, 9, now, 4)), UTF_8);
    rig.publish(topic, Samples.state(2, 5, now, 1), false);
    List<Object> malformed =
        List.of(
            "{",
            "null",
            "[]",
            "{}",
            "[".repeat(5000),
            good + "x",
            good.replace("\"v\":1", "\"v\":2"),
            good.replace("\"inbound\":1.0", "\"inbound\":7"),
            good.replace("00000004", "00000000"),
            good.replace(now.toString(), "noon"),
            Samples.state(3, 9, now));
    for (Object each : malformed) {
      rig.publish(topic, each, false);
    }
    rig.publish(topics.node("barn", "reading/air"), "21.5", false);
    rig.publish(topic, " ".repeat(Json.MAX_MESSAGE_BYTES) + good, false);
    rig.publish(topic, Samples.state(2, 4, now, 3), false);
    rig.publish(topic, Samples.state(2, 5, now, 1), false);
    rig.publish(topics.node(new Address(8), "state"), Samples.state(8, 0, now), false);
    Await.until("the last message", () -> collector.snapshot().nodes().containsKey(new Address(8)));
    assertEquals(
        Map.of(
            "accepted",
            2L,
            "duplicate",
            1L,
            "out_of_order",
            1L,
            "malformed",
            malformed.size() + 1L,
            "oversized",
            1L,
            "over_limit",
            0L),
        collector.verdicts().byName());
    assertTrue(collector.snapshot().nodes().get(new Address(2)).state().lists(new Address(1)));
  }

  @Test
  void aRetainedStateKeepsNoDeadNodeAlive() throws Exception {
    Topics old = new Topics("old");
    rig.publish(
        old.node(new Address(2), "state"),
        Samples.state(2, 0, Instant.now().minus(Duration.ofDays(1))),
        true);
    start("old", null);
    assertEquals(List.of("offline"), rig.await(old.node(new Address(2), "status"), 1));
  }

  @Test
  void namesStayTextInTopicsMetricsCsvAndDiscovery() throws Exception {
    start("a/b#", null);
    int node = 2;
    for (String name : Samples.AWKWARD_NAMES) {
      Address address = new Address(node++);
      Directory names = new Directory(List.of(new Directory.Entry(address, name, null)));
      rig.publish(
          topics.node(address, "state"),
          StateMessage.of(address, Samples.report(1, 0, false), address, Instant.now(), names),
          false);
      ReadingMessage reading =
          new ReadingMessage(
              1,
              "id" + node,
              address,
              name,
              address,
              name,
              false,
              Instant.now(),
              false,
              Map.of(name, -1.5),
              Map.of(name, "Cel"),
              null,
              null,
              null,
              null);
      rig.publish(topics.reading(reading), reading, false);
    }
    rig.await("ringlet/a%2Fb%23/node/00000006/status", 1);
    Await.until(
        "every reading",
        () ->
            get("/metrics").lines().filter(line -> line.startsWith("ringlet_reading{")).count()
                == 5);
    assertEquals(1, rig.heard("ringlet/a%2Fb%23/node/00000005/reading/Küche").size());
    String metrics = get("/metrics");
    assertTrue(
        metrics.contains(
            "ringlet_node_up{address=\"00000006\",name=\"say \\\"hi\\\"\\\\\\n+\"} 1\n"),
        metrics);
    Await.until("every row", () -> get("/api/readings.csv").contains("id7"));
    String csv = get("/api/readings.csv");
    assertTrue(csv.contains(",\"'=1+1\",\"'=1+1\",\"'=1+1\",-1.5,\"Cel\","), csv);
    assertTrue(csv.contains("\"Küche\"") && csv.contains("\"say \"\"hi\"\"\\\n+\""), csv);
    String discovery =
        rig.await(
                "homeassistant/sensor/ringlet-a_2f_b_23_-00000003/a_2f_b_23_-a_2f_b_23_/config", 1)
            .get(0);
    JsonNode entity = Json.parse(discovery.getBytes(UTF_8), JsonNode.class);
    assertEquals(
        "ringlet/a%2Fb%23/node/00000003/reading/a%2Fb%23", entity.get("state_topic").asText());
    assertEquals(
        "{{ value_json['values'].get('a\\u002fb\\u0023') }}",
        entity.get("value_template").asText());
    assertEquals("°C", entity.get("unit_of_measurement").asText());
    assertEquals(
        "ringlet/a%2Fb%23/node/00000003/status", entity.at("/availability/1/topic").asText());
    assertTrue(get("/api/nodes/a%2Fb%23").contains("\"address\":\"00000003\""));
  }

  @Test
  void anotherPageCanNeitherReadNorAct() throws Exception {
    start("pages", null);
    rig.publish(topics.node(new Address(2), "state"), Samples.state(2, 0, Instant.now()), false);
    Await.until("the node", () -> !collector.snapshot().nodes().isEmpty());
    String post = "POST /api/nodes/00000002/command";
    String json = "Content-Type: application/json";
    assertEquals(200, status(post, "{}", "Host: localhost:1", json, "Origin: http://localhost:1"));
    assertEquals(403, status(post, "{}", "Host: localhost:1", json, "Origin: http://localhost:2"));
    assertEquals(415, status(post, "{}", "Host: localhost:1", "Content-Type: text/plain"));
    assertEquals(405, status("GET /api/nodes/00000002/command", "", "Host: localhost"));
    assertEquals(403, status("GET /api/topology", "", "Host: localhost.example"));
    assertEquals(
        404, status("POST /api/nodes/00000002/power", "{\"on\": false}", "Host: localhost", json));
    assertEquals(400, status("GET /api/readings.csv?from=noon", "", "Host: localhost"));
    assertEquals(200, status("GET /api/nodes/00000002/series?coarse=true", "", "Host: localhost"));
    assertEquals(400, status("GET /api/nodes/00000002/series?coarse=1h", "", "Host: localhost"));
    assertEquals(404, status("GET /../Routes.class", "", "Host: localhost"));
  }

  @Test
  void withAPasswordEveryRouteNeedsIt() throws Exception {
    start("locked", Rig.LOGIN);
    for (String path : List.of("/", "/metrics", "/api/topology", "/leaflet.js")) {
      assertEquals(401, status("GET " + path, "", "Host: localhost"));
      assertEquals(
          401, status("GET " + path, "", "Host: localhost", "Authorization: Basic b3BlcmF0b3I6"));
      assertEquals(200, status("GET " + path, "", "Host: gateway.example", AUTHORIZED));
    }
  }

  @Test
  void theBrokerRefusesAWrongPasswordAndAnyBrowser() throws Exception {
    String url = rig.broker.access().url();
    logIn(url, Rig.LOGIN.secret());
    assertThrows(MqttException.class, () -> logIn(url, "incorrect horse"));
    assertThrows(MqttException.class, () -> logIn(url.replace("tcp:", "ws:"), Rig.LOGIN.secret()));
  }

  private static void logIn(String url, String password) throws MqttException {
    try (MqttClient client = new MqttClient(url, "guest", new MemoryPersistence())) {
      MqttConnectOptions options = new MqttConnectOptions();
      options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);
      options.setUserName(Rig.LOGIN.user());
      options.setPassword(password.toCharArray());
      client.connect(options);

      client.disconnect();
    }
  }

  @Test
  void aHistoryThatIsMovedAwayStaysWholeAndANewOneIsBegun(@TempDir Path archive) throws Exception {
    start("moved", null);
    rig.publish(topics.node(new Address(2), "state"), Samples.state(2, 0, Instant.now()), false);
    Await.until("the event", () -> get("/api/events").contains("joined"));
    assertEquals(1, collector.history().events(null, 9).size());
    Files.move(data.resolve(Store.FILE), archive.resolve(Store.FILE));
    Await.until("the finding", () -> get("/api/status").contains("deleted or moved"));

    rig.publish(topics.node(new Address(3), "state"), Samples.state(3, 0, Instant.now()), false);
    Await.until("a new history", () -> get("/api/events").contains("00000003"));
    assertEquals(1, collector.history().events(null, 9).size());
    assertEquals(1, new History(archive).events(null, 9).size());
  }

  @Test
  void anEventIsShownOnceBeforeAndAfterItIsStored() throws Exception {
    start("events", null);
    rig.publish(topics.node(new Address(2), "state"), Samples.state(2, 0, Instant.now()), false);
    Await.until("the event", () -> get("/api/events").contains("joined"));
    String shown = get("/api/events");
    assertEquals(1, collector.history().events(null, 9).size());
    assertEquals(shown, get("/api/events"));
  }

  @Test
  void aCommandEndsWhenItsBrokerDoes() throws Exception {
    CompletableFuture<AnswerMessage> answer;
    try (Rig own = new Rig()) {
      gateway =
          new Gateway(
              own.config("lost", data, Directory.EMPTY, GatewayConfig.Bridging.DEFAULT, null));
      collector = gateway.collect(null);
      Topics lost = new Topics("lost");
      own.await(lost.collectorStatus(), 1);
      own.publish(lost.gateway(new Address(1), "status"), Topics.ONLINE, false);
      Await.until("the bridge", () -> !collector.snapshot().bridges().isEmpty());
      answer =
          collector.ask(
              new Address(5),
              Json.parse("{\"path\": \"/info\"}".getBytes(UTF_8), CommandMessage.class),
              "anna");
      own.await(lost.node(new Address(5), "command"), 1);
      assertFalse(answer.isDone());
    }
    assertEquals("timed_out", answer.get(60, TimeUnit.SECONDS).status());
  }

  @Test
  void aSwitchOfHomeAssistantSendsCommandsThatWait() throws Exception {
    start("valves", null);
    Sample valve =
        new Sample(Sample.Kind.OUTPUT, "valve", List.of(new Measurement("value", 1, "")), "");
    Datagram datagram = new Datagram(new Address(5), Ports.SENSOR, valve.toBytes());
    ReadingMessage open =
        ReadingMessage.of(
            new Reading(datagram, 1, 0, Duration.ZERO, false),
            new Address(1),
            Instant.now(),
            Directory.EMPTY);
    rig.publish(topics.reading(open), open, false);
    Await.until("its discovery", () -> !rig.heardUnder("homeassistant/switch/").isEmpty());
    JsonNode entity =
        Json.parse(rig.heardUnder("homeassistant/switch/").get(0).getBytes(UTF_8), JsonNode.class);
    assertEquals(topics.node(new Address(5), "command"), entity.get("command_topic").asText());
    assertEquals(
        Optional.of(Duration.ofMinutes(10)),
        Json.parse(entity.get("payload_off").asText().getBytes(UTF_8), CommandMessage.class)
            .expiry());
  }
}
