package org.ringlet.sim.engine;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.ringlet.node.text.Durations.SECOND_US;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.node.api.Outcome;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenarios;

class WorkloadTest {
  private static final String LINE =
      "duration = '2m'\ntopology = 'line:4'\nradio = 'ideal'\ngateways = ['0']\n";

  @ParameterizedTest
  @CsvSource({"confirmed, pairs, DELIVERED", "stream, senders, FORWARDED"})
  void everyMessageArrivesAndHasItsOutcome(String kind, String key, Outcome expected) {
    String traffic = "traffic = [{kind = '%s', %s = 2, start = '30s', stop = '80s', every = '5s'}]";
    Simulation simulation = new Simulation(Scenarios.parse(LINE + traffic.formatted(kind, key)));
    Tally tally = new Tally(simulation);
    List<Outcome> outcomes = new ArrayList<>();
    simulation.observe(
        new Observer() {
          @Override
          public void onOutcome(long nowUs, Message message, Outcome outcome) {
            outcomes.add(outcome);
          }
        });
    simulation.run();
    assertEquals(20, tally.summary(0).traffic().get(kind).delivered());
    assertEquals(Collections.nCopies(20, expected), outcomes);
  }

  @Test
  void aCloneRestartsWithTheOriginalsAddress() {
    Simulation simulation =
        new Simulation(
            Scenarios.parse(LINE + "fault = [{at = '10s', action = 'clone', nodes = [1, 3]}]"));
    simulation.runUntil(9 * SECOND_US);
    assertNotEquals(simulation.board("1").address(), simulation.board("3").node().address());
    simulation.runUntil(15 * SECOND_US);
    assertEquals(simulation.board("1").address(), simulation.board("3").node().address());
  }

  @Test
  void anOfflineLeafNeverWakes() {
    Simulation simulation =
        new Simulation(
            Scenarios.parse(
                """
        duration = "2m"
        radio = "ideal"
        gateways = ["g"]
        leaves = {nodes = ["a", "b"], every = "20s"}
        topology = {nodes = ["g", "a", {name = "b", offline = true}], links = [["g", "a"], ["g", "b"]]}
        """));
    Set<String> started = new HashSet<>();
    simulation.onBoot(board -> started.add(board.name()));
    simulation.run();
    assertEquals(Set.of("g", "a"), started);
  }
}
