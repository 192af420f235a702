package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.sim.topology.Topology;

/** {@code ringlet demo} as its users meet it: through Mosquitto's and libcoap's own clients. */
class DemoIT {
  @TempDir Path folder;

  private static Set<String> links(String dashboard) throws Exception {
    JsonNode graph = Programs.JSON.readTree(Programs.get(dashboard + "/api/topology"));
    assertEquals("NetworkGraph", graph.get("type").asText());
    Map<String, String> names = new HashMap<>();
    graph
        .get("nodes")
        .forEach(node -> names.put(node.get("id").asText(), node.get("label").asText()));
    Set<String> links = new TreeSet<>();
    graph
        .get("links")
        .forEach(
            link ->
                links.add(
                    names.get(link.get("source").asText())
                        + ">"
                        + names.get(link.get("target").asText())));
    return links;
  }

  private static String subscribe(
      Programs programs, int port, String topic, int count, String... flags) throws Exception {
    String command =
        "mosquitto_sub -h 127.0.0.1 -p %d -t ringlet/orchard/%s -C %d -W 60 "
            .formatted(port, topic, count);
    return programs.run((Object[]) (command + String.join(" ", flags)).split(" "));
  }

  @Test
  void mosquittoRetainsEveryNodesStateAndTheTopologyIsTheSimulatedOne() throws Exception {
    Topology truth = Demo.example().topology();
    Set<String> simulated =
        truth.links().stream()
            .map(link -> truth.name(link.from()) + ">" + truth.name(link.to()))
            .collect(Collectors.toSet());
    int port = Programs.freePort();
    try (Programs programs = new Programs(folder)) {
      Programs.Running demo = programs.demo("--mqtt", "mqtt://127.0.0.1:" + port);
      String dashboard = demo.await("Dashboard +(\\S+)");
      demo.await("cannot connect");
      programs.mosquitto(port, "allow_anonymous true");
      Await.until("the simulated links", () -> links(dashboard).equals(simulated));

      Set<String> retained = new HashSet<>();
      for (String line :
          subscribe(programs, port, "node/+/state", truth.size(), "--retained-only")
              .lines()
              .toList()) {
        JsonNode state = Programs.JSON.readTree(line);
        assertTrue(state.has("neighbours") && state.has("ring") && state.has("uplink"), line);
        retained.add(state.get("name").asText());
      }
      assertEquals(Set.copyOf(truth.names()), retained);
      assertTrue(subscribe(programs, port, "node/+/reading/air", 1).contains("\"temperature\":"));

      demo.process().destroy();
      assertEquals(0, demo.process().waitFor(), demo.output());
      assertEquals("offline", subscribe(programs, port, "collector/status", 1));
    }
  }

  @Test
  void coapClientWorksANodeThreeHopsAway() throws Exception {
    Files.writeString(
        folder.resolve("line.toml"),
        """
        duration = "1h"
        radio = "wifi"
        gateways = ["barn"]
        [topology]
        links = [["barn", "yard"], ["yard", "gate"], ["gate", "Küche"]]
        """);
    try (Programs programs = new Programs(folder)) {
      Programs.Running demo = programs.demo("line.toml");
      String proxy = demo.await("CoAP +(\\S+)");
      String dashboard = demo.await("Dashboard +(\\S+)");
      String node = proxy + "/K%C3%BCche";
      String coap = "coap-client-notls";
      Await.until("the line", () -> links(dashboard).size() == 6);
      Await.until(
          "a route", () -> programs.run(coap, node + "/info").contains("\"name\":\"Küche\""));
      String address =
          Programs.JSON.readTree(programs.run(coap, node + "/info")).get("address").asText();

      assertTrue(programs.run(coap, proxy + "/.well-known/core").contains("</K%C3%BCche>"));
      String links = programs.run(coap, node + "/.well-known/core");
      assertTrue(
          links.contains("</K%C3%BCche/sensors/air>;ct=\"110 112\";if=\"core.s\";obs"), links);
      assertEquals(
          "Cel",
          Programs.JSON
              .readTree(programs.run(coap, proxy + "/" + address + "/sensors/air"))
              .at("/0/u")
              .asText());
      assertTrue(programs.run(coap, "-P", proxy, "coap://gate/info").contains("\"name\":\"gate\""));

      Programs.Running observer =
          programs.start(
              "stdbuf", "-oL", coap, "-s", 600, "-B", 600, "-w", node + "/outputs/valve");
      observer.await("\"v\":0");
      assertEquals("", programs.run(coap, "-m", "put", "-e", "on", node + "/outputs/valve"));
      observer.await("\"v\":1");

      // Longer than a datagram, so it crosses the mesh in blocks as well as the proxy's socket.
      Files.writeString(folder.resolve("body"), " ".repeat(3000) + "7s");
      assertEquals(
          "",
          programs.run(coap, "-m", "put", "-b", 64, "-f", "body", node + "/sensors/air/interval"));
      assertEquals("7s", programs.run(coap, node + "/sensors/air/interval"));
      assertEquals(links, programs.run(coap, "-b", 16, node + "/.well-known/core"));

      assertEquals("5.02 unreachable", programs.run(coap, proxy + "/12345678/info"));
      assertEquals("4.04 no node has this name", programs.run(coap, proxy + "/nobody/info"));
    }
  }

  @Test
  void theProxyAndMqttReachAGroup() throws Exception {
    try (Programs programs = new Programs(folder)) {
      Programs.Running demo = programs.demo();
      String port = demo.await("MQTT +\\S+:(\\d+)");
      String group = demo.await("CoAP +(\\S+)") + "/@irrigation/outputs/valve";
      Await.until(
          "six members",
          () ->
              programs
                      .run("coap-client-notls", "-m", "put", "-e", "on", group)
                      .split("\"2.04\"", -1)
                      .length
                  == 7);
      String topic = "ringlet/orchard/group/irrigation/";
      JsonNode answer =
          Programs.JSON.readTree(
              programs.run(
                  "mosquitto_rr",
                  "-V",
                  "311",
                  "-h",
                  "127.0.0.1",
                  "-p",
                  port,
                  "-W",
                  60,
                  "-t",
                  topic + "command",
                  "-e",
                  topic + "answer",
                  "-m",
                  "{\"path\": \"/outputs/valve\"}"));
      assertEquals(6, answer.get("answers").size(), answer.toString());
      answer
          .get("answers")
          .forEach(
              each ->
                  assertTrue(each.get("payload").asText().contains("\"v\":1"), each.toString()));
    }
  }
}
