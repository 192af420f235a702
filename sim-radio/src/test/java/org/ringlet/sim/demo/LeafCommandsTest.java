package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.gateway.config.BaseMap;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Listener;
import org.ringlet.hal.Await;
import org.ringlet.node.cli.Main;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Leaves;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

/** A simulated leaf behind the real bridges, broker and collector, in virtual time. */
class LeafCommandsTest {
  private static final long EVERY_US = 120_000_000;
  private static final long STEP_US = 50_000;
  private static final Scenario SITE =
      Scenarios.parse(
          """
          duration = "10h"
          radio = "wifi"
          gateways = ["barn"]
          [leaves]
          nodes = ["pond"]
          every = "2m"
          [topology]
          links = [{from = "barn", to = "shed", pdr = 1}, {from = "shed", to = "pond", pdr = 1}]
          """);

  @TempDir Path folder;
  private final long seed = Long.getLong("seed", 1);
  private final Simulation simulation = new Simulation(SITE.toBuilder().seed(seed).build());
  private String url;

  private JsonNode get(String path) throws Exception {
    return Programs.JSON.readTree(Programs.get(url + "/api/" + path));
  }

  private JsonNode post(String path, String json) throws Exception {
    return Programs.JSON.readTree(Programs.post(url + "/api/nodes/pond/" + path, json));
  }

  private JsonNode setValve(int value) throws Exception {
    return post(
        "command",
        "{\"method\":\"PUT\",\"path\":\"/outputs/valve\",\"payload\":%d}".formatted(value));
  }

  private void playWhile(Demo demo, Callable<Boolean> condition) throws Exception {
    long endUs = simulation.nowUs() + 3 * EVERY_US;
    while (condition.call()) {
      assertTrue(simulation.nowUs() < endUs, "seed " + seed);
      demo.skip(STEP_US);
    }
  }

  static GatewayConfig config(Simulation simulation, Path folder) {
    Listener any = Listener.loopback(0);
    return new GatewayConfig(
        "farm",
        Demo.directory(simulation),
        folder,
        null,
        any,
        any,
        any,
        GatewayConfig.Bridging.DEFAULT,
        GatewayConfig.RETENTION,
        null,
        Alerting.DEFAULT,
        BaseMap.NONE);
  }

  @Test
  void aCommandSentWhileALeafSleepsRunsAtItsNextWake() throws Exception {
    try (Demo demo = new Demo(simulation, config(simulation, folder))) {
      url = demo.addresses().get("Dashboard");
      demo.skip(2 * EVERY_US);
      playWhile(demo, simulation.board("pond")::isUp);
      Await.until("a sleeping leaf", () -> get("nodes/pond").path("asleep").asBoolean());
      Await.until("a bridge", () -> Programs.metric(url, "bridge_up") == 1);

      assertEquals("queued", setValve(0).path("status").asText());
      assertEquals("queued", setValve(1).path("status").asText());
      JsonNode info = post("command", "{\"path\": \"/info\", \"expires_in\": \"1h\"}");
      assertEquals(2, Programs.metric(url, "commands_waiting"));
      assertEquals(
          "withdrawn", post("withdraw", "{\"id\":" + info.get("id") + "}").path("status").asText());
      assertEquals(1, get("queue").get("waiting").size());

      playWhile(demo, () -> !simulation.board("pond").isUp());
      // The bridge runs in real time, so virtual time must not run away from it. It stops at the
      // end of this wake, so no later one can run the command.
      Await.until(
          "the command's answer",
          () -> {
            Thread.sleep(100);
            if (simulation.board("pond").isUp()) {
              demo.skip(4 * STEP_US);
            }
            return get("queue").get("ended").size() == 3;
          });
      JsonNode ended = get("queue?node=pond").get("ended");
      assertEquals(List.of("answered", "withdrawn", "overtaken"), ended.findValuesAsText("status"));
      assertEquals("2.04", ended.at("/0/answer/code").asText());
      long answeredUs = simulation.nowUs();
      playWhile(demo, simulation.board("pond")::isUp);
      assertTrue(simulation.nowUs() - answeredUs < EVERY_US / 10, "it was kept awake");

      Await.until(
          "the valve's reading", () -> get("events?node=pond").toString().contains("valve to 1"));
      Await.until("no findings", () -> get("status").get("findings").isEmpty());
      String events = get("events?node=pond").findValuesAsText("kind").toString();
      assertFalse(events.matches(".*(restart|link_lost|rerouted|offline).*"), events);
      assertEquals(1, Programs.metric(url, "leaf_asleep"));
      assertEquals(3, Programs.metric(url, "node_identity"));
      assertTrue(get("nodes/pond").at("/devices/0/sealed").asBoolean());

      Path twin = folder.resolve("twin.toml");
      PrintWriter quiet = new PrintWriter(Writer.nullWriter());
      assertEquals(
          0, Main.run(quiet, quiet, "gateway", "export", "--url", url, "--out", twin.toString()));
      Scenario exported = Scenarios.load(twin);
      Leaves leaves = exported.leaves();
      assertEquals(List.of("pond"), leaves.nodes());
      assertEquals(EVERY_US / 1e6, leaves.everyUs() / 1e6, 2);
      assertEquals(4, exported.topology().links().size());
    }
  }
}
