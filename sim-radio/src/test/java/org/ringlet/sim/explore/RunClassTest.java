package org.ringlet.sim.explore;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;

class RunClassTest {
  private static List<Scenario> first(int count, RunClass wanted) {
    List<Scenario> drawn =
        LongStream.range(1, 10_000)
            .filter(seed -> RunClass.of(seed) == wanted)
            .limit(count)
            .mapToObj(RunClass::scenario)
            .toList();
    assertFalse(drawn.isEmpty());
    return drawn;
  }

  @ParameterizedTest
  @EnumSource
  void aRunReadsBackAsPrinted(RunClass each) {
    for (Scenario scenario : first(3, each)) {
      assertEquals(scenario, Scenarios.parse(ScenarioWriter.toToml(scenario)), scenario.name());
    }
  }

  @ParameterizedTest
  @EnumSource(
      names = {"LORA", "NO_GATEWAY", "LOPSIDED", "FLAPPING", "BOOT_LOOP", "MIXED", "CROWD", "LONG"})
  void everySteadyRunOwesFormingAndDelivery(RunClass each) {
    for (Scenario scenario : first(10, each)) {
      Simulation simulation = new Simulation(scenario);
      assertTrue(new ServiceWatch(simulation, new Limits(simulation)).isOwed(), scenario.name());
    }
  }

  @Test
  void aDatagramThatHasCircledAcrossAGatewaysRebootArrivesOnce() {
    assertNull(new Trial(RunClass.scenario(2306)).run(), "seed 2306");
  }

  @Test
  void aRareReadingGetsItsReceiptWithinHalfADayUnderATightDutyCycle() {
    Scenario scenario =
        Scenarios.parse(
            """
            duration = "58h"
            topology = "line:2"
            radio = "lora"
            gateways = ["0"]
            [lora]
            region = "EU868"
            frequency_mhz = 868.95
            spreading_factor = 7
            bandwidth_khz = 250
            [[traffic]]
            kind = "reading"
            start = "57h"
            stop = "58h"
            every = "1h"
            """);
    assertNull(new Trial(scenario).run());
  }

  @Test
  void loraIsDrawnAtEverySpreadingFactorAndDutyCycle() {
    List<LoraSettings> drawn = first(80, RunClass.LORA).stream().map(Scenario::lora).toList();
    assertEquals(
        Set.of(7, 8, 9, 10, 11, 12),
        drawn.stream()
            .map(lora -> lora.modulation().spreadingFactor())
            .collect(Collectors.toSet()));
    assertEquals(
        Set.of(0.001, 0.01, 0.1, 0.025),
        drawn.stream().map(lora -> lora.subBand().dutyCycle()).collect(Collectors.toSet()));
  }
}
