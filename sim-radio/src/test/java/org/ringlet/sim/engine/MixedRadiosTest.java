package org.ringlet.sim.engine;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.sim.scenario.RadioKind.LORA;
import static org.ringlet.sim.scenario.RadioKind.WIFI;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.NodeState;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;

class MixedRadiosTest {
  private final Scenario scenario =
      Scenarios.parse(
          """
          duration = "2h"
          radio = "wifi"
          gateways = ["house"]
          lora = {region = "EU868", frequency_mhz = 869.525, spreading_factor = 7, bandwidth_khz = 125}
          traffic = [{kind = "reading", start = "30m", stop = "90m", every = "10m"}]
          [topology]
          links = [["house", "barn"], {from = "barn", to = "gate", radio = "lora"}]
          """);

  @Test
  void aBoardHasEachRadioThatItsLinksNameAndRelaysBetweenThem() {
    Simulation simulation = new Simulation(scenario);
    Tally tally = new Tally(simulation);
    List<Long> wifiFramesUs = new ArrayList<>();
    simulation.observe(
        new Observer() {
          @Override
          public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
            if (transmission.radio() == WIFI) {
              wifiFramesUs.add(airtimeUs);
            }
          }
        });
    simulation.run();
    assertEquals(
        List.of(List.of(WIFI), List.of(WIFI, LORA), List.of(LORA)),
        simulation.boards().stream().map(Board::radios).toList());
    assertEquals(
        List.of("lora", "wifi"),
        simulation.board("barn").node().state().neighbours().stream()
            .map(NodeState.Link::radio)
            .sorted()
            .toList());
    assertTrue(wifiFramesUs.stream().mapToLong(us -> us).max().orElseThrow() < 10_000);
    Summary summary = tally.summary(0);
    assertEquals(List.of("wifi", "lora"), summary.radios());
    assertEquals(12, summary.traffic().get("reading").delivered());
  }

  @Test
  void itReadsBackAsWritten() {
    assertEquals(scenario, Scenarios.parse(ScenarioWriter.toToml(scenario)));
  }
}
