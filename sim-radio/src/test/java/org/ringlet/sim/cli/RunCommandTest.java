package org.ringlet.sim.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.sim.Commands;

class RunCommandTest {
  private static final String SCENARIO =
      """
      duration = "3m"
      topology = "field:12:150x150"
      radio = "wifi"
      gateways = ["0"]
      loss = 0.1
      conditions = "field"
      field = {start_spread = "5s", foreign_share = 0.02}
      [[traffic]]
      kind = "unicast"
      start = "10s"
      stop = "2m"
      every = "5s"
      pairs = 5
      [[fault]]
      at = "30s"
      action = "corrupt"
      count = 6
      [[fault]]
      at = "40s"
      action = "reboot"
      count = 2
      [[move]]
      count = 2
      speed_mps = 2
      """;

  @TempDir Path folder;
  private String printed = "";

  private String run(String name, int seed) throws IOException {
    Path scenario = Files.writeString(folder.resolve("s.toml"), SCENARIO);
    Path results = folder.resolve(name);
    printed =
        Commands.run("sim", "run", scenario, "--trace", "--seed", seed, "--out", results)
            .assertSucceeded()
            .out();
    return Files.readString(results.resolve("trace.jsonl"))
        + Files.readString(results.resolve("state.json"));
  }

  @Test
  void theSameSeedGivesTheSameFiles() throws IOException {
    String first = run("first", 7);
    assertEquals(first, run("again", 7));
    assertNotEquals(first, run("other", 8));
    JsonNode summary = new ObjectMapper().readTree(folder.resolve("first/summary.json").toFile());
    assertEquals(
        first.lines().filter(line -> line.contains("\"ev\":\"send\"")).count(),
        summary.at("/traffic/unicast/sent").asLong());
    assertEquals(
        first.lines().filter(line -> line.contains("\"ev\":\"tx\"")).count(),
        summary.get("frames").asLong());
    assertEquals(
        first.lines().filter(line -> line.contains("\"purpose\":\"beacon\"")).count(),
        summary.at("/airtime_by_kind/beacon/frames").asLong());
    assertTrue(first.contains("\"ev\":\"report\""));
    assertEquals("5s", summary.at("/field/start_spread").asText());
    assertTrue(summary.at("/field/turnaround").isMissingNode(), "it applies only to LoRa");
    assertTrue(printed.contains("signals vary by 5 dB per frame"), printed);
    assertTrue(printed.contains("know their best way to a gateway"), printed);
    assertTrue(printed.contains("drew the links' shadowing at random"), printed);
  }

  @Test
  void aWrongKeyNamesFileLineAndTheNearestRightOne() throws IOException {
    Path scenario = Files.writeString(folder.resolve("s.toml"), SCENARIO.replace("loss", "los"));
    Commands.run("sim", "run", scenario)
        .assertRefused("s.toml, line 5: los: unknown key \"los\"; did you mean \"loss\"");
  }

  @Test
  void aShortSearchFindsNothing() {
    printed =
        Commands.line("sim explore --runs 30 --only faults,weather,streams")
            .assertSucceeded()
            .out();
    assertTrue(printed.startsWith("30 runs from seed 1 found nothing."), printed);
  }

  @Test
  void aWrongClassOfRunNamesTheNearestRightOne() {
    Commands.line("sim explore --skip crowds").assertRefused("did you mean \"crowd\"");
  }

  @Test
  void aScenarioWithLeavesCanBeReplayed() throws IOException {
    Path scenario =
        Files.writeString(
            folder.resolve("s.toml"),
            """
        duration = "5m"
        topology = "line:4"
        radio = "ideal"
        gateways = ["0"]
        leaves = {nodes = ["3"]}
        traffic = [{kind = "reading", every = "30s"}]
        """);
    assertEquals(
        "Every guarantee holds.", Commands.line("sim explore --replay", scenario).out().strip());
  }
}
