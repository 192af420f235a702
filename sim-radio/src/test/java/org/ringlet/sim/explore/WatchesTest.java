package org.ringlet.sim.explore;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.text.Durations.MINUTE_US;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Outcome;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.scenario.Traffic;

/** Each requirement is broken behind the watch's back, to show that it can fail. */
class WatchesTest {
  private final Simulation simulation =
      new Simulation(
          Scenarios.parse(
              """
              duration = "10m"
              topology = "line:3"
              radio = "ideal"
              gateways = ["0"]
              traffic = [{kind = "uplink", every = "5s"}]
              """));
  private final Tally tally = new Tally(simulation);
  private final Limits limits = new Limits(simulation);
  private final ServiceWatch service = new ServiceWatch(simulation, limits);
  private final List<String> findings = new ArrayList<>();
  private final OutcomeWatch outcomes = new OutcomeWatch(found -> findings.add(found.getMessage()));
  private final Message message =
      new Message(0, Traffic.Kind.GROUP, 0, 20, simulation.board("1"), null, "g");

  private void cutOffTheLastNode() {
    simulation.links().cut((a, b) -> a.index() == 2);
  }

  @Test
  void aNodeWithoutAWayIsAFindingOnceTheLimitHasPassed() {
    cutOffTheLastNode();
    simulation.runUntil(limits.formingUs() - 1);
    service.checkForming();
    simulation.runUntil(limits.formingUs());
    assertEquals("forms in time", assertThrows(Violation.class, service::checkForming).guarantee());
  }

  @Test
  void aMeshThatFormsAndThenLosesMessagesIsAFinding() {
    simulation.runUntil(6 * MINUTE_US);
    service.checkForming();
    service.checkDelivery(tally.fates());
    cutOffTheLastNode();
    simulation.run();
    assertEquals(
        "delivers a light load",
        assertThrows(Violation.class, () -> service.checkDelivery(tally.fates())).guarantee());
  }

  @Test
  void aSecondOutcomeIsAFinding() {
    outcomes.onSend(message);
    outcomes.onOutcome(0, message, Outcome.FORWARDED);
    outcomes.onDown(0, message.source());
    assertEquals(List.of(), findings);
    outcomes.onOutcome(0, message, Outcome.EXPIRED);
    assertTrue(findings.get(0).endsWith("group 0 from 1 has a second, expired"), findings.get(0));
  }

  @Test
  void aMissingOutcomeIsAFindingAtTheEndOrWhenItsNodeStops() {
    outcomes.onSend(message);
    assertThrows(Violation.class, () -> outcomes.requireComplete(0));
    outcomes.onDown(0, simulation.board("2"));
    assertEquals(List.of(), findings);
    outcomes.onDown(0, message.source());
    assertEquals(1, findings.size());
  }
}
