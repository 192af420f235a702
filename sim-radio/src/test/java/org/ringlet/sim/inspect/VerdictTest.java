package org.ringlet.sim.inspect;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.gateway.graph.Connectivity;
import org.ringlet.gateway.graph.Connectivity.Role;
import org.ringlet.sim.Commands;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

class VerdictTest {
  private static final long SEED = Long.getLong("seed", 1);

  private final Random random = new Random(SEED);

  @TempDir Path folder;

  @BeforeEach
  void printSeed() {
    System.out.println("seed " + SEED);
  }

  private Path sites(List<String> rows) throws IOException {
    return Files.writeString(
        folder.resolve("sites.csv"), "name,lat,lon\n" + String.join("\n", rows));
  }

  @Test
  void namesOrderAndSeedChangeNothing() throws IOException {
    List<String> rows = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      rows.add(
          "old%d,%s,%s".formatted(i, 47 + random.nextDouble() / 40, 9 + random.nextDouble() / 30));
    }
    String text = Commands.run("sim", "inspect", sites(rows), "--propagation", "town").out();
    JsonNode json = Commands.run("sim", "inspect", sites(rows), "--json").json();
    rows.replaceAll(row -> row.replace("old", "new"));
    Collections.shuffle(rows, random);

    assertTrue(text.contains("a gateway, "), text);
    assertEquals(
        text.replace("old", "new"),
        Commands.run("sim", "inspect", sites(rows), "--propagation", "town", "--seed", 9).out());
    assertEquals(
        json.toString().replace("old", "new"),
        Commands.run("sim", "inspect", sites(rows), "--json", "--seed", 9).json().toString());
    assertEquals(json.at("/verdict/lora"), json.get("lora"));
    assertEquals(json.at("/verdict/gateways"), json.get("gateways"));
  }

  @Test
  void theChancesAreThoseOfTheSimulatorsOwnDraws() throws IOException {
    Path line = sites(List.of("a,47,9", "b,47.004,9", "c,47.009,9"));
    Scenario scenario =
        Scenarios.load(
            line, new Scenarios.Overrides(null, List.of("a"), List.of("propagation.preset=town")));
    Verdict verdict = Verdict.of(scenario, List.of("a"), null);
    int seeds = 4000;
    double linked = 0;
    double connected = 0;
    for (int seed = 0; seed < seeds; seed++) {
      Topology draw = scenario.toBuilder().seed(seed).build().topology();
      linked += draw.pdr(0, 1) >= UsableLinks.MIN_PDR ? 1 : 0;
      connected += new UsableLinks(draw).reaching(List.of(0)).contains(2) ? 1 : 0;
    }
    assertEquals(linked / seeds, verdict.links().get(0).chance(), 0.03);
    assertEquals("c", verdict.nodes().get(0).node());
    assertEquals(connected / seeds, verdict.nodes().get(0).connected(), 0.04);
  }

  @Test
  void aDrawAgreesWithTryingEveryFailure() {
    int size = 9;
    for (int round = 0; round < 500; round++) {
      Role[] roles = new Role[size];
      Arrays.setAll(
          roles, i -> random.nextBoolean() ? Role.RELAY : Role.values()[random.nextInt(4)]);
      Draw draw = new Draw();
      boolean[][] linked = new boolean[size][size];
      for (int a = 0; a < size; a++) {
        draw.addNode(a);
        for (int b = 0; b < a; b++) {
          if (random.nextInt(3) == 0) {
            draw.link(a, b);
            linked[a][b] = true;
            linked[b][a] = true;
          }
        }
      }
      Connectivity reach = draw.connectivity(roles);
      for (int node = 0; node < size; node++) {
        boolean connected = flood(linked, roles, -1).contains(node);
        boolean redundant = connected;
        for (int dead = 0; dead < size; dead++) {
          redundant &=
              dead == node
                  || roles[dead] != Role.RELAY
                  || flood(linked, roles, dead).contains(node);
        }
        assertEquals(
            List.of(connected, redundant),
            List.of(reach.isConnected(node), reach.isRedundant(node)));
      }
    }
  }

  private static List<Integer> flood(boolean[][] linked, Role[] roles, int dead) {
    List<Integer> found = new ArrayList<>();
    IntStream.range(0, roles.length).filter(i -> roles[i] == Role.GATEWAY).forEach(found::add);
    for (int i = 0; i < found.size(); i++) {
      int from = found.get(i);
      for (int to = 0; to < roles.length && roles[from] != Role.LEAF; to++) {
        if (linked[from][to] && to != dead && roles[to] != Role.ABSENT && !found.contains(to)) {
          found.add(to);
        }
      }
    }
    return found;
  }

  @ParameterizedTest
  @CsvSource({
    "line:300 --gateway 0, 299 hops from a gateway",
    "grid:65x64 --gateway 2080, networks of at most 4096",
    "field:210:50x50, takes at most 200 neighbours",
    "line:20 --gateway 0 --every 10s, the law allows 10%",
    "line:9 --gateway 0 --every 10m --set lora.frequency_mhz=868.95, have to send 0.19%",
    "field:40:50x50 --every 20s, of the channel's time"
  })
  void eachLimitThatIsPassedGivesAWarning(String arguments, String warning) {
    Commands inspect = Commands.line("sim inspect " + arguments);
    assertEquals(0, inspect.status());
    assertTrue(inspect.err().contains(warning), inspect.err());
  }

  @Test
  void nodesAtOnePlaceMayComeInEitherOrder() throws IOException {
    List<String> rows =
        new ArrayList<>(List.of("g,47,9", "a,47,9", "b,47.005,9", "c,47.005,9", "d,47.01,9"));
    String line = "sim inspect --json --gateway g --propagation town";
    JsonNode first = Commands.line(line, sites(rows)).json();
    Collections.reverse(rows);
    assertEquals(first, Commands.line(line, sites(rows)).json());
  }
}
