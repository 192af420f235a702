package org.ringlet.sim.explore;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;

class ShrinkerTest {
  @Test
  void onlyWhatTheFailureNeedsIsLeftAndItReadsBack() {
    Scenario scenario =
        LongStream.range(1, 99)
            .mapToObj(RunClass::scenario)
            .filter(each -> each.faults().size() > 3)
            .findFirst()
            .orElseThrow();
    Fault culprit = scenario.faults().get(0);

    Scenario shrunk =
        Shrinker.shrink(scenario, smaller -> smaller.faults().contains(culprit), () -> true);

    assertEquals(List.of(culprit), shrunk.faults());
    assertEquals(List.of(), shrunk.traffic());
    assertTrue(shrunk.topology().pairCount() <= 1);
    assertEquals(shrunk, Scenarios.parse(ScenarioWriter.toToml(shrunk)));
  }
}
