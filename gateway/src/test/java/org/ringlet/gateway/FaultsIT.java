package org.ringlet.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.eclipse.paho.client.mqttv3.MqttClient;
import org.eclipse.paho.client.mqttv3.MqttConnectOptions;
import org.eclipse.paho.client.mqttv3.MqttException;
import org.eclipse.paho.client.mqttv3.persist.MemoryPersistence;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.hal.Await;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.service.Sample;

/** A gateway on its bad days: restarts, damaged files, and clients that misbehave. */
@Execution(ExecutionMode.CONCURRENT)
class FaultsIT {
  private static final HttpClient HTTP = HttpClient.newHttpClient();
  private static final Address NODE = new Address(5);
  private static final String SWITCH =
      "homeassistant/switch/ringlet-farm-00000005/valve-value/config";

  private final Topics topics = new Topics("farm");
  private final Rig.Root root = new Rig.Root(1);
  private final Deque<AutoCloseable> started = new ArrayDeque<>();
  private Rig rig;
  @TempDir Path data;

  @BeforeEach
  void startBroker() throws Exception {
    rig = new Rig();
    started.push(rig);
  }

  @AfterEach
  void stop() throws Exception {
    for (AutoCloseable each : started) {
      each.close();
    }
  }

  private Gateway open(Path folder, BrokerAccess broker) throws IOException {

    Gateway gateway = new Gateway(Rig.config(folder, broker));
    started.push(gateway);
    return gateway;
  }

  private Gateway start(Path folder, BrokerAccess broker, Rig.Root node) throws Exception {
    Gateway gateway = open(folder, broker);
    gateway.collect(null);
    gateway.bridge(node.mesh, node);
    awaitPage(
        gateway,
        "/metrics",
        "ringlet_bridge_up{address=\"%s\",name=\"%1$s\"} 1".formatted(node.mesh.address()));
    return gateway;
  }

  private Gateway start() throws Exception {
    return start(data, rig.broker.access(), root);
  }

  private static HttpResponse<String> request(Gateway gateway, String method, String path)
      throws Exception {
    URI url = URI.create(gateway.addresses().get("Dashboard") + path);
    return HTTP.send(
        HttpRequest.newBuilder(url).method(method, HttpRequest.BodyPublishers.noBody()).build(),
        HttpResponse.BodyHandlers.ofString());
  }

  private static String get(Gateway gateway, String path) throws Exception {
    return request(gateway, "GET", path).body();
  }

  private static void awaitPage(Gateway gateway, String path, String text) throws Exception {
    Await.until(text + " at " + path, () -> get(gateway, path).contains(text));
  }

  private static long rows(Gateway gateway) throws Exception {
    return get(gateway, "/api/readings.csv").lines().count() - 1;
  }

  private void offer(int from, int to) {
    for (int sequence = from; sequence < to; sequence++) {
      assertTrue(root.offer(Samples.raw(5, sequence, sequence)));
    }
  }

  private static Reading valve(int sequence, String fault) {
    List<Measurement> open = fault.isEmpty() ? List.of(new Measurement("value", 1, "")) : List.of();
    byte[] sample = new Sample(Sample.Kind.OUTPUT, "valve", open, fault).toBytes();
    return new Reading(new Datagram(NODE, Ports.SENSOR, sample), 9, sequence, Duration.ZERO, false);
  }

  private void introduceNode(Gateway gateway) throws Exception {
    root.report(5, Samples.report(1, 0, false));
    root.offer(Samples.raw(5, 0, 20));
    root.offer(valve(1, ""));
    awaitPage(gateway, "/api/nodes/" + NODE, "valve");
    awaitPage(gateway, "/api/nodes/" + NODE, "next_within_s");
  }

  private MqttClient connect(BrokerAccess broker, String id, boolean clean) throws MqttException {
    MqttClient client = new MqttClient(broker.url(), id, new MemoryPersistence());
    MqttConnectOptions options = new MqttConnectOptions();
    options.setCleanSession(clean);
    options.setUserName(Rig.LOGIN.user());
    options.setPassword(Rig.LOGIN.secret().toCharArray());
    client.connect(options);
    started.push(() -> disconnect(client));
    return client;
  }

  private static void disconnect(MqttClient client) throws MqttException {
    if (client.isConnected()) {
      client.disconnect();
    }
  }

  /** The topics on which a subscriber that comes now gets a retained message. */
  private List<String> retained(BrokerAccess broker) throws Exception {
    List<String> found = new CopyOnWriteArrayList<>();
    MqttClient client = connect(broker, UUID.randomUUID().toString(), true);
    for (String filter : List.of("homeassistant/#", "ringlet/#")) {
      client.subscribe(
          filter,
          (topic, message) -> found.addAll(message.isRetained() ? List.of(topic) : List.of()));
    }
    // MQTT does not say when the last one has come.
    Thread.sleep(1000);
    client.disconnect();
    return found;
  }

  @Test
  void outputsAreKnownAfterARestartWithTheEmbeddedBroker() throws Exception {
    try (Gateway first = start(data, null, root)) {
      introduceNode(first);
      Await.until(
          "an empty spool",
          () ->
              get(first, "/metrics").matches("(?s).*spooled_readings\\S+ 0\n.*")
                  && rows(first) == 2);
    }
    // What is still in a spool would be published anyway.
    Gateway second = start(data, null, new Rig.Root(2));
    assertTrue(get(second, "/api/nodes/" + NODE).contains("valve"));
    List<String> wanted =
        List.of(SWITCH, topics.node(NODE, "output/valve"), topics.node(NODE, "state"));
    Await.until("" + wanted, () -> retained(second.broker()).containsAll(wanted));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aForgottenNodeStaysGone(boolean whileRunning) throws Exception {
    try (Gateway first = start()) {
      introduceNode(first);
      rig.await(SWITCH, 1);
      rig.await(topics.node(NODE, "status"), 1);
      if (whileRunning) {
        rig.publish(topics.node(NODE, "state"), "", true);
        awaitPage(first, "/api/nodes/" + NODE, "no node has");
      }
    }
    if (!whileRunning) {
      rig.publish(topics.node(NODE, "state"), "", true);
    }
    Gateway second = start();
    root.report(6, Samples.report(1, 0, false, 5));
    rig.await(topics.node(new Address(6), "status"), 1);
    awaitPage(second, "/api/nodes/" + NODE, "no node has");

    Await.until(
        "the tombstone alone",
        () ->
            retained(second.broker()).stream()
                .filter(topic -> topic.contains(NODE.toString()))
                .toList()
                .equals(List.of(topics.node(NODE, "forgotten"))));

    root.report(5, Samples.report(2, 0, false));
    awaitPage(second, "/api/nodes/" + NODE, "online");
  }

  @Test
  void homeAssistantsBirthIsAnsweredAndAFailedOutputIsUnknown() throws Exception {
    introduceNode(start());
    String air = topics.node(NODE, "reading/air");
    rig.await(SWITCH, 1);
    int before = rig.await(air, 1).size();
    root.offer(valve(2, "stuck"));
    rig.await(topics.node(NODE, "output/valve"), 2);
    int discoveries = rig.heard(SWITCH).size();
    rig.publish("homeassistant/status", "online", false);
    assertEquals(rig.heard(air).get(0), rig.await(air, before + 1).get(before));
    String discovery = rig.await(SWITCH, discoveries + 1).get(discoveries);
    assertTrue(
        discovery.contains("{{ 'None' if value_json['values'].get('value') is none else"),
        discovery);
  }

  @Test
  void headIsAnsweredLikeGet() throws Exception {
    Gateway gateway = start();
    assertEquals(200, request(gateway, "HEAD", "/").statusCode());
    assertEquals(200, request(gateway, "HEAD", "/metrics").statusCode());
    assertEquals(404, request(gateway, "HEAD", "/nothing").statusCode());
  }

  @ParameterizedTest
  @ValueSource(strings = {"truncated", "overwritten"})
  void whatIsWholeOfADamagedHistoryIsSaved(String how) throws Exception {
    try (Gateway first = start()) {
      offer(0, 1000);
      Await.until("the readings", () -> rows(first) == 1000);
    }
    try (RandomAccessFile file = new RandomAccessFile(data.resolve("history.db").toFile(), "rw")) {
      if (how.equals("truncated")) {
        file.setLength(file.length() * 3 / 4);
      } else {
        file.seek(file.length() / 2);
        file.write(new byte[8192]);
      }
    }
    Gateway second = start();
    long saved = rows(second);
    System.out.println(saved + " of 1000 readings are saved from a history that was " + how);
    assertTrue(saved > 500, saved + " rows");
    assertTrue(get(second, "/api/status").contains("store_damaged"));
    assertTrue(Files.exists(data.resolve("history.db.damaged")));
    offer(1000, 1001);
    awaitPage(second, "/api/readings.csv", "-1000\"");
  }

  @Test
  void whatIsWholeOfADamagedSpoolIsDelivered() throws Exception {
    try (Gateway first = open(data, rig.broker.access())) {
      first.bridge(root.mesh, root);
      offer(0, 100);
    }
    try (Stream<Path> files = Files.walk(data)) {
      Path spool = files.filter(Files::isRegularFile).findFirst().orElseThrow();
      try (RandomAccessFile file = new RandomAccessFile(spool.toFile(), "rw")) {
        file.write(new byte[1000]);
      }
    }
    Gateway second = start();
    Await.until("the whole readings", () -> rows(second) >= 97);
    awaitPage(second, "/api/status", "spool_damaged");
  }

  @Test
  void rowsThatAreDatedAheadHoldUpNoOthers() throws Exception {
    Path file =
        Files.copy(
            Path.of("../compat/samples/farm/barn/state/gateway/history.db"),
            data.resolve("history.db"));
    long nowMs = System.currentTimeMillis();
    long yearMs = Duration.ofDays(365).toMillis();
    try (Connection history = DriverManager.getConnection("jdbc:sqlite:" + file);
        Statement sql = history.createStatement()) {
      String row =
          "INSERT INTO reading (rowid, reading_id, node, device, quantity, unit, time_ms, time_uncertain, stored_ms) VALUES (%d, '%s', '00000005', 'air', 'value', '', 0, 0, %d)";
      sql.execute("DELETE FROM reading");
      sql.execute(row.formatted(1, "ahead", nowMs + yearMs));
      sql.execute(row.formatted(100_000, "expired", nowMs - yearMs));
      sql.execute(row.formatted(100_001, "fresh", nowMs - 1000));
      sql.execute(row.formatted(100_002, "latest", nowMs));
    }
    Gateway gateway = start();
    Await.until("the pruning", () -> !get(gateway, "/api/readings.csv").contains("expired"));
    assertEquals(3, rows(gateway));
  }

  @Test
  void aSubscriberThatStaysAwayLosesAlone() throws Exception {
    MqttClient away = connect(rig.broker.access(), "laptop", false);
    away.subscribe(new String[] {"bulk/#", "ringlet/#"}, new int[] {1, 1});
    away.disconnect();
    MqttClient sender = connect(rig.broker.access(), "sender", true);
    // Half as much again as the broker has room for.
    for (int i = 0; i < 3000; i++) {
      sender.publish("bulk/load", new byte[32 << 10], i % 100 == 99 ? 1 : 0, false);
    }
    Gateway gateway = open(data, rig.broker.access());
    gateway.bridge(root.mesh, root);
    offer(0, 1);
    rig.await(topics.node(NODE, "reading/air"), 1);
  }

  @Test
  void aTopicBeyondSixteenBitsStopsNothing() throws Exception {
    BrokerAccess broker = open(data.resolve("broker"), null).broker();
    // By hand, since Paho would not send it: CONNECT, and a retained PUBLISH that is acknowledged.
    byte[] topic = "ringlet/farm/node/🍐/set/valve".getBytes(UTF_8);
    try (Socket socket =
        new Socket(InetAddress.getLoopbackAddress(), URI.create(broker.url()).getPort())) {
      socket.getOutputStream().write(HexFormat.of().parseHex("100d00044d5154540402003c000170"));
      assertEquals(4, socket.getInputStream().readNBytes(4).length);
      WireWriter publish = new WireWriter().u8(0x33).u8(topic.length + 5).u16(topic.length);
      socket.getOutputStream().write(publish.bytes(topic).u16(1).u8('1').toBytes());
      assertEquals(4, socket.getInputStream().readNBytes(4).length);
    }
    Gateway gateway = start(data, broker, root);
    MqttClient client = connect(broker, "operator", true);
    Await.until(
        "a command to run",
        () -> {
          client.publish(topics.node(NODE, "set/valve"), new byte[] {'1'}, 1, false);
          return !root.called.isEmpty();
        });
    awaitPage(gateway, "/metrics", "event=\"retained_commands\"} 1");
  }

  @Test
  void newReadingsFlowPastACollectorThatIsGone() throws Exception {
    start().close();
    // A persistent broker that is killed together with the collector sends no last will.
    rig.publish(topics.collectorStatus(), "online", true);
    open(data, rig.broker.access()).bridge(root.mesh, root);
    offer(0, 500);
    String air = topics.node(NODE, "reading/air");
    Await.until("every reading", () -> Set.copyOf(rig.heard(air)).size() == 500);
  }

  @Test
  void aStoreThatFailsIsReportedAndCatchesUp() throws Exception {
    Path obstacle = Files.createDirectory(data.resolve("history.db"));
    Gateway gateway = start();
    offer(0, 500);
    String air = topics.node(NODE, "reading/air");
    rig.await(air, 500);
    assertTrue(get(gateway, "/metrics").contains("ringlet_store_failing 1"));
    assertTrue(get(gateway, "/api/status").contains("History cannot be written"));
    Files.delete(obstacle);
    awaitPage(gateway, "/metrics", "ringlet_store_failing 0");
    Await.until("every reading", () -> rows(gateway) == 500);
    assertEquals(500, Set.copyOf(rig.heard(air)).size());
  }

  @Test
  void aGatewayThatWasStoppedGetsWhatItMissed() throws Exception {
    Path other = data.resolve("other");
    Rig.Root otherRoot = new Rig.Root(2);
    Gateway first = start();
    try (Gateway second = start(other, rig.broker.access(), otherRoot)) {
      offer(0, 1);
      Await.until("the first reading", () -> rows(second) == 1);
    }
    offer(1, 300);
    Await.until("the readings", () -> rows(first) == 300);
    first.close();
    start();
    Gateway second = start(other, rig.broker.access(), otherRoot);
    Await.until("the missed readings", () -> rows(second) == 300);
  }
}
