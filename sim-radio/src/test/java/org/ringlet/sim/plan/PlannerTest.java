package org.ringlet.sim.plan;

import static org.junit.jupiter.api.Assertions.assertEquals;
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
  void relaysBridgeAGapSoThatNoNodeHangsOnOne() throws IOException {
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
}
