package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.Gateway;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.cli.Main;
import org.ringlet.node.service.NodeServices;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.RealTime;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.Topology;

/** A simulated mesh behind the real bridge, broker and collector, exported and read back. */
class TwinTest {
  private static final Scenario TRUTH =
      Scenarios.parse(
          """
          duration = "1h"
          radio = "wifi"
          gateways = ["barn"]
          [topology]
          links = [
            {from = "barn", to = "a", pdr = 0.95}, {from = "barn", to = "b", pdr = 0.7, pdr_back = 0.95},
            {from = "a", to = "b", pdr = 0.8}, {from = "a", to = "c", pdr = 1, pdr_back = 0.7},
            {from = "b", to = "d", pdr = 0.75}, {from = "c", to = "d", pdr = 0.9},
            {from = "c", to = 'Süd "x\\y"', pdr = 0.7}, {from = "d", to = "e", pdr = 0.85, pdr_back = 0.7},
            {from = "e", to = 'Süd "x\\y"', pdr = 1}, {from = "barn", to = "e", pdr = 0.15},
            {from = "a", to = "d", pdr = 0.9, pdr_back = 0},
          ]
          """);

  @TempDir Path folder;
  private final StringWriter err = new StringWriter();

  private int ringlet(Object... words) {
    String[] arguments = Stream.of(words).map(Object::toString).toArray(String[]::new);
    return Main.run(new PrintWriter(new StringWriter()), new PrintWriter(err), arguments);
  }

  /** By the names of both ends, each direction of the links that are at least 0.5 both ways. */
  private static Map<List<String>, Double> usable(Topology topology) {
    return topology.links().stream()
        .filter(link -> link.pdr() >= 0.5 && topology.pdr(link.to(), link.from()) >= 0.5)
        .collect(
            Collectors.toMap(
                link -> List.of(topology.name(link.from()), topology.name(link.to())), Link::pdr));
  }

  @Test
  void theTwinHasTheSameUsableLinksAndNearlyTheirQualities() throws Exception {
    Simulation simulation = new Simulation(TRUTH.toBuilder().seed(Long.getLong("seed", 1)).build());
    RealTime realTime = new RealTime(simulation);
    GatewayConfig config = LeafCommandsTest.config(simulation, folder);
    Path file = folder.resolve("twin.toml");
    try (Gateway gateway = new Gateway(config)) {
      Collector collector = gateway.collect(null);
      String url = gateway.addresses().get("Dashboard");
      assertEquals(1, ringlet("gateway", "export", "--url", url, "--out", file));
      assertTrue(err.toString().contains("no node is online"), err.toString());

      simulation.runUntil(0);
      Board barn = simulation.board("barn");
      Mesh mesh = realTime.mesh(barn);
      gateway.bridge(mesh, NodeServices.builder(mesh, barn.storage(), "barn").start().coap());
      realTime.call(
          () -> {
            simulation.run();
            return true;
          });
      // Virtual time stands still from here, while the last reports pass the broker.
      Await.until(
          "reports from the second half hour",
          () ->
              collector.snapshot().nodes().values().stream()
                  .allMatch(node -> node.state() != null && node.state().uptimeS() > 1800));
      assertEquals(0, ringlet("gateway", "export", "--url", url, "--out", file), err.toString());
    }

    Scenario twin = Scenarios.load(file);
    Map<List<String>, Double> truth = usable(TRUTH.topology());
    Map<List<String>, Double> measured = usable(twin.topology());
    assertEquals(truth.keySet(), measured.keySet());
    double error =
        truth.keySet().stream()
            .mapToDouble(ends -> Math.abs(truth.get(ends) - measured.get(ends)))
            .average()
            .orElseThrow();
    System.out.println("twin: seed " + simulation.scenario().seed() + ", mean error " + error);
    assertTrue(error <= 0.1, "mean error " + error);
    assertEquals(List.of("barn"), twin.gateways());
    assertEquals(0, ringlet("sim", "run", file, "--out", folder.resolve("run")), err.toString());
  }
}
