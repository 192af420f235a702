package org.ringlet.sim.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

class RecordingTest {
  @Test
  void recordingChangesNothingInARunAndKeepsOnlyChanges() {
    Scenario scenario =
        Scenarios.load(
            "grid:3x3",
            new Scenarios.Overrides(1L, List.of(), List.of("radio=lora", "duration=4h")));
    Simulation plain = new Simulation(scenario);
    Simulation recorded = new Simulation(scenario);
    List<Tally> tallies = List.of(new Tally(plain), new Tally(recorded));
    Recording recording = new Recording(recorded);
    plain.run();
    recorded.run();
    assertEquals(tallies.get(0).summary(0), tallies.get(1).summary(0));
    assertEquals(9, recording.moments().get(0).changed().size());
    assertTrue(
        recording.moments().stream().filter(moment -> moment.changed().isEmpty()).count() > 60);
  }
}
