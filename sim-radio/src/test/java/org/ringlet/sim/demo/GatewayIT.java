package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.mqtt.Worker;
import org.ringlet.hal.Await;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.cli.Main;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.service.Sample;

/** {@code ringlet gateway} as a process, with a real node beside it on a UDP radio. */
class GatewayIT {
  private static final String FREE_PORTS = "\n[http]\nport = 0\n[coap]\nport = 0\n";

  @TempDir Path folder;

  private Path provision(String tables) throws IOException {
    PrintWriter quiet = new PrintWriter(Writer.nullWriter());
    assertEquals(
        0,
        Main.run(
            quiet,
            quiet,
            "provision",
            "--no-sensor",
            folder.resolve("farm").toString(),
            "--gateway",
            "barn",
            "--node",
            "pond"));
    return Files.writeString(
        folder.resolve("farm/barn/node.toml"), tables, StandardOpenOption.APPEND);
  }

  private RunningNode pond() throws IOException {
    return RunningNode.start(NodeSettings.read(folder.resolve("farm/pond/node.toml")));
  }

  private static List<Integer> stored(String dashboard) throws Exception {
    return Programs.get(dashboard + "/api/readings.csv")
        .lines()
        .skip(1)
        .map(row -> Integer.valueOf(row.split(",", -1)[5]))
        .sorted()
        .toList();
  }

  @Test
  void everyReadingIsStoredOnceThoughBrokerAndGatewayAreKilled() throws Exception {
    int port = Programs.freePort();
    Path config = provision(FREE_PORTS + "[mqtt]\nurl = 'mqtt://127.0.0.1:" + port + "'\n");
    AtomicInteger submitted = new AtomicInteger();
    try (Programs programs = new Programs(folder);
        RunningNode pond = pond()) {
      Programs.Running broker = programs.mosquitto(port, "allow_anonymous true");
      Programs.Running gateway = programs.ringlet("gateway", "--config", config);
      String first = gateway.await("Dashboard: (\\S+)");
      try (Worker flow =
          new Worker("flow", Duration.ofMillis(40), () -> submit(pond.mesh(), submitted))) {
        flow.start();
        Await.until("the flow", () -> stored(first).size() > 20);

        // The node lets go of readings that are then nowhere but in the spool.
        broker.kill();
        int atOutage = submitted.get();
        Await.until(
            "readings in the spool",
            () -> submitted.get() - pond.mesh().state().outbox() > atOutage + 50);
        gateway.kill();
        gateway = programs.ringlet("gateway", "--config", config);
        String second = gateway.await("Dashboard: (\\S+)");
        gateway.await("cannot connect");
        assertTrue(stored(second).size() <= atOutage);
        programs.mosquitto(port, "allow_anonymous true");
        Await.until("the spool's readings", () -> stored(second).size() > atOutage + 60);

        gateway.kill();
        assertEquals("offline", lastWill(programs, port));
        gateway = programs.ringlet("gateway", "--config", config);
        gateway.await("ready");
      }
      String third = gateway.await("Dashboard: (\\S+)");
      Await.until("the last reading", () -> stored(third).size() >= submitted.get());
      assertEquals(IntStream.range(0, submitted.get()).boxed().toList(), stored(third));
      Await.until(
          "an empty spool",
          () ->
              Programs.get(third + "/metrics")
                  .matches("(?s).*\nringlet_bridge_spooled_readings\\S+ 0\n.*"));
    }
  }

  /** It pauses while the node's outbox is long, since a full one would drop readings. */
  private static void submit(Mesh mesh, AtomicInteger submitted) {
    if (mesh.state().outbox() < 100) {
      Sample sample =
          new Sample(
              Sample.Kind.SENSOR,
              "counter",
              List.of(new Measurement("value", submitted.get(), "")),
              "");
      mesh.submitReading(Ports.SENSOR, sample.toBytes());
      submitted.incrementAndGet();
    }
  }

  private static String lastWill(Programs programs, int port) throws Exception {
    return programs
        .start(
            "stdbuf",
            "-oL",
            "mosquitto_sub",
            "-h",
            "127.0.0.1",
            "-p",
            port,
            "-t",
            "ringlet/farm/gateway/+/status")
        .await("offline");
  }

  @Test
  void bridgeAndCollectorRunApartOverTlsAndTheProxyOverDtls() throws Exception {
    int port = Programs.freePort();
    String mqtt =
        "[mqtt]\nurl = 'mqtts://%s:%d'\nusername = 'farm'\npassword = 'correct horse'\nca_file = '%s'\n";
    Path certificate = folder.resolve("broker.pem");
    String trusting = mqtt.formatted("127.0.0.1", port, certificate);
    Path config =
        provision(FREE_PORTS + "identity = 'operator'\npsk = 'battery-staple'\n" + trusting);
    Files.writeString(folder.resolve("collector.toml"), "network = 'farm'" + FREE_PORTS + trusting);
    Files.writeString(
        folder.resolve("misnamed.toml"),
        "network = 'other'" + FREE_PORTS + mqtt.formatted("localhost", port, certificate));
    try (Programs programs = new Programs(folder);
        RunningNode pond = pond()) {
      programs.run(
          "openssl",
          "req",
          "-x509",
          "-newkey",
          "rsa:2048",
          "-nodes",
          "-subj",
          "/CN=broker",
          "-addext",
          "subjectAltName=IP:127.0.0.1",
          "-keyout",
          "broker.key",
          "-out",
          certificate);
      programs.run("mosquitto_passwd", "-c", "-b", "passwords", "farm", "correct horse");
      programs.mosquitto(port, "certfile broker.pem\nkeyfile broker.key\npassword_file passwords");
      Programs.Running bridge = programs.ringlet("gateway", "--config", config, "--only", "bridge");
      String proxy = bridge.await("CoAP: (coaps\\S+)");
      submit(pond.mesh(), new AtomicInteger(42));
      Await.until("the bridge's receipt", () -> pond.mesh().state().outbox() == 0);

      String dashboard =
          programs
              .ringlet("gateway", "--config", "collector.toml", "--only", "collector")
              .await("Dashboard: (\\S+)");
      Await.until("the reading", () -> stored(dashboard).equals(List.of(42)));
      Await.until(
          "the node's name",
          () -> Programs.get(dashboard + "/api/topology").contains("\"label\":\"pond\""));
      programs
          .ringlet("gateway", "--config", "misnamed.toml", "--only", "collector")
          .await("cannot connect.*(?:name|SAN)");

      assertTrue(
          programs
              .run(
                  "coap-client-openssl",
                  "-u",
                  "operator",
                  "-k",
                  "battery-staple",
                  proxy + "/pond/info")
              .contains("\"name\":\"pond\""));
      assertFalse(
          programs
              .run(
                  "coap-client-openssl",
                  "-B",
                  3,
                  "-u",
                  "operator",
                  "-k",
                  "another-staple",
                  proxy + "/pond/info")
              .contains("\"name\""));
      assertFalse(
          programs
              .run("coap-client-notls", "-B", 3, proxy.replace("coaps", "coap") + "/pond/info")
              .contains("\"name\""));
      assertFalse(
          bridge.output().contains("horse") || bridge.output().contains("staple"), bridge.output());
    }
  }
}
