package org.ringlet.sim.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.cli.Main;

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
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int ringlet(String... arguments) {
    return Main.run(new PrintWriter(out), new PrintWriter(err), arguments);
  }

  private String run(String name, int seed) throws IOException {
    Path scenario = Files.writeString(folder.resolve("s.toml"), SCENARIO);
    Path results = folder.resolve(name);
    assertEquals(
        0,
        ringlet("sim", "run", "" + scenario, "--trace", "--seed", "" + seed, "--out", "" + results),
        err.toString());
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
    assertTrue(out.toString().contains("signals vary by 5 dB per frame"), out.toString());
    assertTrue(out.toString().contains("know their best way to a gateway"), out.toString());
  }

  @Test
  void aWrongKeyNamesFileLineAndTheNearestRightOne() throws IOException {
    Path scenario = Files.writeString(folder.resolve("s.toml"), SCENARIO.replace("loss", "los"));
    assertEquals(2, ringlet("sim", "run", scenario.toString()));
    assertTrue(err.toString().matches("(?s).*s\\.toml.*5.*los.*loss.*"), err.toString());
  }

  @Test
  void aShortSearchFindsNothing() {
    assertEquals(
        0,
        ringlet("sim", "explore", "--runs", "30", "--only", "faults,weather,streams"),
        out.toString());
    assertTrue(out.toString().startsWith("30 runs from seed 1 found nothing."), out.toString());
  }

  @Test
  void aWrongClassOfRunNamesTheNearestRightOne() {
    assertEquals(2, ringlet("sim", "explore", "--skip", "crowds"));
    assertTrue(err.toString().contains("did you mean \"crowd\""), err.toString());
  }
}
