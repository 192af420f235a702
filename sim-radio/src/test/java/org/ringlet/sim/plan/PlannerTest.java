package org.ringlet.sim.plan;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.gateway.config.Place;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.sim.Commands;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.UsableLinks;

class PlannerTest {
  /** Two farms, too far apart for one hop in a forest at SF7. */
  private static final List<String> FARMS =
      List.of(
          "House,47,9",
          "Barn,47.002,9.001",
          "\"Top \"\"field\"\"\",47.03,9",
          "relay-1,47.031,9.002");

  @TempDir Path folder;

  private Commands plan(List<String> rows, Object... options) throws IOException {
    Path sites =
        Files.writeString(folder.resolve("sites.csv"), "name,lat,lon\n" + String.join("\n", rows));
    return Commands.run(
        Stream.concat(
                Stream.of(
                    "sim",
                    "plan",
                    sites,
                    "--propagation",
                    "forest",
                    "--out",
                    folder.resolve("plan.toml")),
                Stream.of(options))
            .toArray());
  }

  @Test
  void relaysBridgeAGapSoThatNoNodeDependsOnASingleOne() throws IOException {
    JsonNode advice =
        plan(FARMS, "--json", "--gateway", "House", "--set", "lora.spreading_factor=7").json();
    assertEquals(7, advice.get("spreading_factor").asInt());
    assertTrue(
        advice.get("relays").size() >= 3 && advice.get("relays").size() <= 9, advice::toString);
    assertTrue(advice.at("/trials/0/delivered").asInt() > 0);

    // The saved plan, on the simulator's own draws, with each node failing in turn.
    Scenario plan = Scenarios.load(folder.resolve("plan.toml"));
    assertEquals(4 + advice.get("relays").size(), plan.topology().size());
    int safe = 0;
    for (int seed = 0; seed < 300; seed++) {
      UsableLinks links = new UsableLinks(plan.toBuilder().seed(seed).build().topology());
      boolean always =
          IntStream.range(1, plan.topology().size())
              .allMatch(dead -> dead == 3 || links.reaching(List.of(0), dead).contains(3));
      safe += always ? 1 : 0;
    }
    assertTrue(safe >= 0.86 * 300, safe + " of 300");
  }

  @Test
  void provisioningTakesThePlansNamesPositionsAndRadio() throws IOException {
    JsonNode advice =
        plan(
                FARMS,
                "--json",
                "--gateway",
                "House",
                "--set",
                "lora.bandwidth_khz=250",
                "--set",
                "lora.power_dbm=17")
            .json();
    Path network = folder.resolve("farm");
    Commands provision =
        Commands.run(
            "provision", network, "--plan", folder.resolve("plan.toml"), "--hat", "meshadv-mini");
    assertEquals(0, provision.status(), provision.err());
    assertTrue(provision.out().contains("is called Top-field"), provision.out());
    assertEquals(0, Commands.run("provision", network, "--node", "later").status());

    Path other =
        Files.writeString(
            folder.resolve("other.toml"),
            Files.readString(folder.resolve("plan.toml"))
                .replaceFirst("bandwidth_khz = 250", "bandwidth_khz = 125"));
    Commands.run("provision", network, "--plan", other)
        .assertRefused("the plan has bandwidth_khz = 125 and this network has 250");
    assertEquals(
        0, Commands.run("provision", network, "--plan", folder.resolve("plan.toml")).status());

    Path gateway = network.resolve("House/node.toml");
    Scenario plan = Scenarios.load(folder.resolve("plan.toml"));
    assertEquals(plan.lora(), GatewayTables.loraOf(NodeSettings.read(gateway)));
    assertEquals(
        plan.lora().modulation(),
        GatewayTables.loraOf(NodeSettings.read(network.resolve("later/node.toml"))).modulation());
    List<Directory.Entry> placed =
        GatewayTables.read(new NodeFolder(gateway)).directory().entries().stream()
            .filter(entry -> entry.position() != null)
            .toList();
    assertEquals(4 + advice.get("relays").size(), placed.size());
    assertTrue(
        placed.stream()
            .anyMatch(
                entry ->
                    entry.name().equals("Top-field")
                        && Place.degrees(47.03, 9).equals(entry.position())));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '@',
      quoteCharacter = '`',
      value = {
        "topology = 'sites.csv' @ line 1: topology: must list the nodes",
        "topology = {nodes = ['Top field', 'top-field']} @ would both be called top-field",
        "topology = {nodes = ['a']}~gateways = ['b'] @ line 2: gateways"
      })
  void aPlanThatCannotBeBuiltWritesNothing(String text, String cause) throws IOException {
    Path file = Files.writeString(folder.resolve("plan.toml"), text.replace('~', '\n'));
    Commands.run("provision", folder.resolve("farm"), "--plan", file).assertRefused(cause);
    assertFalse(Files.exists(folder.resolve("farm")));
  }

  @Test
  void namesAndOrderDoNotChangeTheAdvice() throws IOException {
    List<String> rows =
        new ArrayList<>(
            List.of("old1,47,9", "old2,47.002,9.001", "old3,47.02,9", "old4,47.021,9.01"));
    String advice = plan(rows, "--json").json().toString();
    rows.replaceAll(row -> row.replace("old", "new"));
    Collections.reverse(rows);
    assertEquals(advice.replace("old", "new"), plan(rows, "--json").json().toString());
  }

  @Test
  void aRateThatNoDesignCarriesFails() throws IOException {
    Commands plan =
        plan(
            FARMS.subList(0, 2),
            "--every",
            "2s",
            "--bytes",
            200,
            "--set",
            "lora.spreading_factor=12");
    assertEquals(1, plan.status());
    assertTrue(plan.out().contains("FAILED"), plan.out());
    assertTrue(plan.err().contains("the law allows"), plan.err());
    assertFalse(plan.out().contains("Build it"), plan.out());
    assertFalse(plan.err().contains("more gateways"), plan.err());
  }

  @Test
  void whatCannotBePlannedIsRefused() throws IOException {
    Commands.run("sim", "plan", "grid:3x3").assertRefused("a position for every node");
    Commands.run("sim", "plan", "field:501:99999x99999").assertRefused("from 2 to 500 positions");
    plan(List.of("a,47,9", "b,9,47"), "--gateway", "a").assertRefused("check the extent");
    plan(FARMS, "--confidence", 100).assertRefused("from 50 to 99");
    Path sites = folder.resolve("sites.csv");
    Commands.run("sim", "plan", sites, "--out", sites).assertRefused("is the input");
  }

  @Test
  void anEditedPlanIsKeptAndMistakesInThePlacesAreNamed() throws IOException {
    Path file = Files.writeString(folder.resolve("plan.toml"), "# moved by hand\n");
    Commands plan =
        plan(
            List.of(
                "typo,33.451,-70.66",
                "Top field,-33.45,-70.66",
                "Top-field,-33.451,-70.66",
                "c,-33.45,-70.661"),
            "--set",
            "lora.spreading_factor=7");
    assertEquals("# moved by hand\n", Files.readString(folder.resolve("plan.1.toml")));
    for (String warning : List.of("plan.1.toml", "typo, at 33.451", "would both be called")) {
      assertEquals(
          1, plan.err().lines().filter(line -> line.contains(warning)).count(), plan.err());
    }
    assertTrue(plan.out().contains("km north to south"), plan.out());
    assertTrue(plan.out().contains("typo alone"), plan.out());

    Files.writeString(file, Files.readString(file).replace("Top field", "a"));
    assertEquals(0, Commands.run("provision", folder.resolve("desk"), "--plan", file).status());
    List<Integer> ports = new ArrayList<>();
    for (String gateway : Scenarios.load(file).gateways()) {
      NodeFolder desk = new NodeFolder(folder.resolve("desk/" + gateway + "/node.toml"));
      ports.add(GatewayTables.read(desk).http().address().getPort());
    }
    assertEquals(List.of(8080, 8081), ports.stream().sorted().toList());
  }

  @Test
  void aRelayMidwayIsDescribedAlikeInEitherOrderOfTheRows() throws IOException {
    List<JsonNode> advice = new ArrayList<>();
    for (String rows : List.of("a,0,0\nb,1600,0", "b,1600,0\na,0,0")) {
      Path sites = Files.writeString(folder.resolve("f"), "name,x,y\n" + rows);
      advice.add(
          Commands.line(
                  "sim plan --json --propagation forest --gateway a --set lora.spreading_factor=7",
                  sites,
                  "--out",
                  folder.resolve("p"))
              .json());
    }
    assertEquals(800, advice.get(0).at("/relays/0/distance_m").asInt());
    assertEquals(advice.get(0), advice.get(1));
  }

  @Test
  void spreadingFactorsThatANodeWouldRefuseAreSkipped() throws IOException {
    Commands plan =
        plan(FARMS.subList(0, 2), "--json", "--every", "6h", "--set", "lora.frequency_mhz=868.95");
    assertTrue(plan.err().contains("Skipping SF12"), plan.err());
    assertFalse(
        plan.json().get("alternatives").findValuesAsText("spreading_factor").contains("12"));
  }
}
