package org.ringlet.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.eclipse.californium.core.CoapClient;
import org.eclipse.californium.core.network.CoapEndpoint;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.bridge.Bridge;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.hal.Await;
import org.ringlet.node.cli.Main;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.BadInputException;

/** What an operator does over a season, on a gateway that is started from its file. */
class OperatingIT {
  private static final String OPERATOR = "anna:correct horse";
  private static final String VIEWER = "guest:only looking";
  private static final String OPEN =
      "{\"method\": \"PUT\", \"path\": \"/outputs/valve\", \"payload\": \"on\", \"expires_in\": \"1h\"}";

  @TempDir Path folder;
  private final Rig.Root root = new Rig.Root(1);
  private final StringWriter said = new StringWriter();
  private HttpClient client = HttpClient.newHttpClient();
  private GatewayConfig config;
  private Gateway gateway;

  private Path file() {
    return folder.resolve("node.toml");
  }

  private void configure(String mqtt, String http, String more) throws IOException {
    Files.writeString(
        file(),
        """
        network = "farm"
        [coap]
        port = 0
        [mqtt]
        port = 0
        %s
        [http]
        port = 0
        username = "anna"
        password = "correct horse"
        viewer_username = "guest"
        viewer_password = "only looking"
        %s
        [[nodes]]
        name = "pond"
        address = "00000005"
        [[nodes]]
        name = "gate"
        address = "00000006"
        %s
        """
            .formatted(mqtt, http, more));
  }

  private void start() throws Exception {
    stop();
    config = GatewayTables.read(new NodeFolder(file()));
    gateway = new Gateway(config);
    Bridge bridge = gateway.bridge(root.mesh, root, root, null);
    gateway.proxy(bridge.downlink(), bridge);
    gateway.collect(
        null,
        action -> {
          throw new AssertionError("a viewer has reached the node");
        });
    await("/metrics", "ringlet_bridge_up{address=\"00000001\",name=\"00000001\"} 1");
  }

  @AfterEach
  void stop() {
    if (gateway != null) {
      gateway.close();
    }
  }

  private HttpResponse<String> send(String login, String path, String json) throws Exception {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(gateway.addresses().get("Dashboard") + path))
            .header(
                "Authorization",
                "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8)));
    if (json != null) {
      request
          .header("Content-Type", "application/json")
          .POST(HttpRequest.BodyPublishers.ofString(json));
    }
    return client.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }

  private String get(String path) throws Exception {
    return send(VIEWER, path, null).body();
  }

  private int post(String path, String json) throws Exception {
    return send(OPERATOR, "/api/nodes/" + path, json).statusCode();
  }

  private void await(String path, String text) throws Exception {
    Await.until(text + " at " + path, () -> get(path).contains(text));
  }

  private int ringlet(Object... words) {
    said.getBuffer().setLength(0);
    String[] arguments =
        Stream.concat(Stream.of(words), Stream.of("--config", file()))
            .map(Object::toString)
            .toArray(String[]::new);
    return Main.run(new PrintWriter(said), new PrintWriter(said), arguments);
  }

  @Test
  void aViewerCannotActAndWhoeverDoesIsRecorded() throws Exception {
    configure("", "", "");
    start();
    for (String action : List.of("command", "withdraw", "label", "retire", "power")) {
      assertEquals(403, send(VIEWER, "/api/nodes/pond/" + action, OPEN).statusCode(), action);
      assertEquals(405, send(VIEWER, "/api/nodes/pond/" + action, null).statusCode(), action);
    }
    for (String action : List.of("preview", "apply")) {
      assertEquals(
          403, send(VIEWER, "/api/orders/" + action, "{\"file\": \"AA==\"}").statusCode(), action);
      assertEquals(405, send(VIEWER, "/api/orders/" + action, null).statusCode(), action);
      assertEquals(
          400, send(OPERATOR, "/api/orders/" + action, "{\"file\": \"?\"}").statusCode(), action);
    }
    assertEquals(401, send("guest:correct horse", "/api/status", null).statusCode());
    assertTrue(get("/api/status").contains("\"read_only\":true"));
    assertEquals(List.of(), List.copyOf(root.called));

    assertEquals(200, post("pond/command", OPEN));
    await("/api/events?kind=action", "was sent PUT /outputs/valve on by anna at 127.0.0.1");

    CoapEndpoint endpoint =
        new CoapEndpoint.Builder().setConfiguration(MeshCoap.boundedConfiguration()).build();
    CoapClient coap = new CoapClient(gateway.addresses().get("CoAP") + "/pond/outputs/valve");
    coap.setEndpoint(endpoint).setTimeout(60_000L).put("off\n<b>", 0);
    coap.shutdown();
    endpoint.destroy();
    await(
        "/api/events?kind=action", "was sent PUT /outputs/valve off <b> over CoAP from 127.0.0.1");
    await("/api/queue", "\"status\":\"overtaken\"");
  }

  private void hear(int sequence, double marginDb) throws Exception {
    root.report(5, Samples.heard(sequence, marginDb));
    Await.until("its sample", () -> get("/api/signal.csv").lines().count() == sequence + 2);
  }

  @Test
  void aSinkingSignalIsRecordedAndGivesOneAlertAcrossARestart() throws Exception {
    configure("", "", "[alerts]\nafter = '0s'");
    start();
    root.report(1, Samples.report(1, 0, true, 5));
    int sequence = 0;
    for (double marginDb : new double[] {14, 15, 13, 14, 6, 5, 7, 4.5}) {
      hear(sequence++, marginDb);
    }
    for (int reading : new int[] {0, 1, 3}) {
      assertTrue(root.offer(Samples.raw(5, reading, 20)));
    }
    String finding =
        "between pond and 00000001 is sinking: its margin is 5 dB, and used to be 14 dB";
    await("/api/alerts", finding);
    await("/api/nodes", "\"margin_db\":4.5,\"delivery\":0.75");
    assertTrue(get("/api/nodes").contains("\"version\":\"0.2.1-rc1\""));
    assertTrue(get("/api/signal.csv").contains("\"pond\",\"00000001\",-118,-1.5,6\r\n"));
    assertTrue(get("/api/nodes/pond/signal").contains("\"quantity\":\"snr\""));
    assertEquals(
        List.of(
            "ringlet_link_snr_db{address=\"00000005\",name=\"pond\",neighbour=\"00000001\"} -3"),
        get("/metrics").lines().filter(line -> line.startsWith("ringlet_link_snr_db")).toList(),
        "only the link in use");

    String alert = get("/api/alerts").replaceFirst(".*(\"cause\":\"signal[^}]*}).*", "$1");
    start();
    await("/api/status", finding);
    assertTrue(get("/api/alerts").contains(alert), "with the time at which it was first raised");
    hear(sequence++, 13);
    await("/api/status", "may be recovering: its margin is 13 dB");
    for (double marginDb : new double[] {14, 13, 14}) {
      hear(sequence++, marginDb);
    }
    Await.until("the all-clear", () -> !get("/api/alerts").contains("sinking"));
  }

  @Test
  void labelsNeedNoRestartAndABackupBringsBackEverything() throws Exception {
    configure("", "", "");
    start();
    root.report(5, Samples.report(1, 0, false, 1));
    assertTrue(root.offer(Samples.raw(5, 0, 21.5)));
    await("/api/readings.csv", "21.5");
    await("/api/nodes/pond", "online");
    assertEquals(409, post("pond/label", "{\"name\": \"Gate\"}"));
    assertEquals(400, post("pond/label", "{\"name\": \" \"}"));
    assertEquals(400, post("pond/label", "{\"position\": {\"lat\": 91, \"lon\": 0}}"));
    assertEquals(409, post("pond/retire", "{}"));
    assertEquals(200, post("pond/label", "{\"name\": \"Teich/Süd\"}"));
    assertEquals(200, post("00000005/label", "{\"position\": {\"lat\": 47.5, \"lon\": 9}}"));
    assertEquals(200, post("gate/command", OPEN));
    await("/api/queue", "\"waiting\":[{");
    assertEquals(200, post("gate/retire", "{}"));
    await("/api/queue", "\"status\":\"withdrawn\"");
    await("/api/nodes/00000005", "\"name\":\"Teich/Süd\",\"position\":{\"lat\":47.5");
    Await.until("the retirement", () -> !get("/api/nodes").contains("00000006"));
    assertEquals(409, post("pond/label", "{\"name\": \"00000006\"}"));
    assertEquals(200, post("pond/label", "{\"name\": \"gate\"}"), "a retired node's name is free");
    assertEquals(config.directory().resolve("pond"), config.directory().resolve("gate"));
    assertEquals(200, post("pond/label", "{\"name\": \"Teich/Süd\"}"));
    assertEquals(config.directory().resolve("pond"), config.directory().resolve("teich/süd"));
    assertTrue(get("/api/readings.csv?node=pond").contains("Teich/Süd"));

    Path backup = folder.resolve("backup.zip");
    assertEquals(0, ringlet("gateway", "backup", "--out", backup), said::toString);
    assertEquals(1, ringlet("gateway", "restore", backup), said::toString);
    assertTrue(said.toString().contains("stop the gateway first"), said::toString);
    stop();
    byte[] damaged = Files.readAllBytes(backup);
    damaged[damaged.length / 3] ^= 1;
    assertEquals(
        2,
        ringlet("gateway", "restore", Files.write(folder.resolve("bad.zip"), damaged)),
        said::toString);
    assertEquals(2, ringlet("gateway", "restore", file()));
    Files.writeString(config.dataDirectory().resolve("history.db"), "ruined".repeat(999));
    assertEquals(0, ringlet("gateway", "restore", backup), said::toString);
    assertTrue(Files.exists(config.dataDirectory().resolve("history.db.replaced")));
    assertEquals(0, ringlet("gateway", "restore", backup), said::toString);
    assertEquals(
        "ruined".repeat(999),
        Files.readString(config.dataDirectory().resolve("history.db.replaced")));
    assertEquals(2, ringlet("gateway", "backup", "--out", file()), said::toString);

    configure("", "", "[store]\ndirectory = 'new/card'");
    assertEquals(0, ringlet("gateway", "restore", backup), said::toString);
    start();
    assertTrue(get("/api/readings.csv").contains("21.5"));
    assertTrue(
        get("/api/nodes/00000005").contains("\"name\":\"Teich/Süd\",\"position\":{\"lat\":47.5"));
    assertFalse(get("/api/nodes").contains("00000006"));
  }

  @Test
  void anAlertWaitsForItsReceiverAcrossARestartAndComesOnce() throws Exception {
    List<String> received = new CopyOnWriteArrayList<>();
    AtomicInteger status = new AtomicInteger(503);
    HttpServer receiver =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    receiver.createContext(
        "/secret",
        exchange -> {
          int answer = status.get();
          String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
          if (answer == 200 && body.contains("temperature")) {
            received.add(
                String.join(
                    " | ",
                    exchange.getRequestHeaders().getFirst("Authorization"),
                    exchange.getRequestHeaders().getFirst("X-Title"),
                    body));
          }
          exchange.sendResponseHeaders(answer, -1);
          exchange.close();
        });
    receiver.start();
    try {
      configure(
          "",
          "",
          """
          [alerts]
          webhook = "http://127.0.0.1:%d/secret"
          token = "tk_1"
          after = "0s"
          [[alerts.threshold]]
          quantity = "temperature"
          below = 2
          """
              .formatted(receiver.getAddress().getPort()));
      start();
      assertTrue(root.offer(Samples.raw(5, 0, 1.5)));
      await("/api/alerts", "has gone below 2");
      await("/api/status", "answers with status 503");
      assertFalse(get("/api/status").contains("secret"));
      stop();
      status.set(200);
      start();
      Await.until("the alert", () -> received.size() == 1);
      assertTrue(root.offer(Samples.raw(5, 1, 4)));
      Await.until("the all-clear", () -> received.size() >= 2);
      String text = "pond: air temperature has gone below 2, and is 1.5 °C.";
      assertEquals(
          List.of(
              "Bearer tk_1 | Ringlet alert | farm: " + text,
              "Bearer tk_1 | Ringlet all-clear | farm: All clear for the alert \"" + text + '"'),
          received);
    } finally {
      receiver.stop(0);
    }
  }

  private void certify(String name) throws Exception {
    String command =
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=barn -keyout %s.key -out %1$s.pem"
            .formatted(name);
    assertEquals(
        0, new ProcessBuilder(command.split(" ")).directory(folder.toFile()).start().waitFor());
  }

  @Test
  void theDashboardAndTheBrokerSpeakTls() throws Exception {
    certify("own");
    certify("other");
    configure("", "cert_file = 'own.pem'\nkey_file = 'other.key'", "");
    assertTrue(
        assertThrows(BadInputException.class, this::start).getMessage().contains("is not the key"));

    String tls = "cert_file = 'own.pem'\nkey_file = 'own.key'";
    configure(tls, tls, "");
    var pinned = GatewayTables.read(new NodeFolder(file())).http().tls().pinnedContext();
    client = HttpClient.newBuilder().sslContext(pinned).build();
    start();
    assertTrue(gateway.addresses().get("Dashboard").startsWith("https://"));
    String url = gateway.addresses().get("MQTT");
    MqttConnectOptions options = new MqttConnectOptions();
    options.setMqttVersion(MqttConnectOptions.MQTT_VERSION_3_1_1);
    try (MqttClient plain =
        new MqttClient(url.replace("mqtts:", "tcp:"), "a", new MemoryPersistence())) {
      assertThrows(MqttException.class, () -> plain.connect(options));
    }
    options.setSocketFactory(pinned.getSocketFactory());
    try (MqttClient secure =
        new MqttClient(url.replace("mqtts:", "ssl:"), "b", new MemoryPersistence())) {
      secure.connect(options);
      secure.publish("ringlet/farm/node/pond/set/valve", new byte[] {'1'}, 1, false);
      secure.disconnect();
    }
    await("/api/events", "was sent PUT /outputs/valve 1 over MQTT");
  }
}
