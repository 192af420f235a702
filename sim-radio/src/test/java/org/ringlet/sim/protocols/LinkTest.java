package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.link.Neighbour;

class LinkTest {

  @Test
  void aWifiCrowdFormsThoughCarrierSenseMissesFrames() {
    Run run =
        new Run(
            "topology = 'field:50:5x5'",
            "radio = 'wifi'",
            "gateways = ['0']",
            "conditions = 'field'");
    run.pass(150);

    assertTrue(run.frames.size() < 30_000, run.frames.size() + " frames");
    assertTrue(
        run.simulation.boards().stream().skip(1).noneMatch(each -> each.successors().isEmpty()));
  }

  @Test
  void aOneWayLinkMakesNoNeighbour() {
    Run run = Run.ideal("line:3").pass(0);
    run.simulation.links().set(run.board(2), run.board(1), 0, Double.NaN);
    run.pass(120);
    assertEquals(List.of("0"), run.neighbours(1));
    assertEquals(List.of(), run.neighbours(2));
  }

  @Test
  void beaconsGrowRareAtRestAndQuickAfterAChange() {
    Run run = Run.ideal("line:3").pass(600);
    Predicate<Run.Sent> beacon =
        sent ->
            sent.board().name().equals("2")
                && !Frame.isInSession(sent.frame())
                && !OpenFrame.parse(sent.frame()).isHello();
    assertTrue(run.frames.stream().filter(beacon).filter(s -> s.atUs() > 200e6).count() <= 13);
    run.frames.clear();
    run.simulation.kill(run.board(1));
    run.simulation.revive(run.board(1));
    assertTrue(run.pass(2).frames.stream().filter(beacon).count() >= 2);
  }

  @Test
  void costFollowsLossAndThenRests() {
    Run run = Run.ideal("line:2", "loss = 0.4", Run.traffic("uplink", "1s", "1h", "1s")).pass(300);
    Set<Integer> costs = new HashSet<>();
    for (int i = 0; i < 100; i++) {
      costs.add(run.pass(30).node(1).state().neighbours().get(0).cost());
    }
    assertTrue(costs.size() <= 2, "costs " + costs);
    costs.forEach(cost -> assertEquals(4 / 0.36, cost, 4.5));
    assertEquals(1, run.count(1, "sessions_opened"));
    assertTrue(run.count(0, "duplicates_suppressed") > 100);
    assertEquals(0, run.delivery("uplink").duplicates());
    assertTrue(run.delivery("uplink").share() > 0.999);
  }

  @Test
  void theLargestPayloadCrossesLoraInFragments() {
    Run run =
        new Run("topology = 'line:4'", "radio = 'lora'", "gateways = []", "loss = 0.1", Run.LORA)
            .pass(600);
    List<Datagram> inbox = run.listen(3);
    byte[] payload = new byte[Mesh.MAX_PAYLOAD_BYTES];
    new SplittableRandom(1).nextBytes(payload);
    assertEquals(Outcome.DELIVERED, run.send(0, run.board(3).address(), payload));
    assertArrayEquals(payload, inbox.get(0).payload());
    assertTrue(run.frames.stream().allMatch(sent -> sent.frame().length <= 254));
  }

  @Test
  void headersKeepTheirBudget() {
    Run run =
        Run.ideal(
                "line:6",
                Run.traffic("uplink", "10s", "60s", "10s"),
                Run.traffic("downlink", "10s", "60s", "10s"))
            .pass(70);
    List<Run.Sent> settled =
        run.frames.stream()
            .filter(s -> s.message() != null && s.message().sentUs() > 40e6)
            .toList();
    assertFalse(settled.isEmpty());
    for (Run.Sent sent : settled) {
      assertTrue(sent.frame().length - 20 <= 19);
    }
  }

  @Test
  void aNeighbourInABootLoopIsLetInEverMoreRarely() {
    Run run = Run.ideal("line:3").pass(10);
    for (int boot = 0; boot < 200; boot++) {
      run.simulation.kill(run.board(2));
      run.simulation.revive(run.board(2));
      run.pass(3);
    }
    assertTrue(run.count(1, "sessions_opened") < 25);
    assertTrue(run.count(1, "refused_rate_limited") > 100);
    run.pass(600).assertConverged();
  }

  @ParameterizedTest(name = "on {0}")
  @ValueSource(strings = {"wifi", "ideal"})
  void aHubTakesAllWithNoOtherWayInAndIsNotJammedByThem(String radio) {
    StringBuilder links = new StringBuilder();
    for (int leaf = 1; leaf <= 80; leaf++) {
      links.append("{from = '0', to = '%d'},".formatted(leaf));
    }
    Run run =
        new Run(
                "radio = '" + radio + "'",
                "gateways = ['0']",
                "[topology]",
                "links = [" + links + "]")
            .pass(400);
    assertEquals(80, run.neighbours(0).size());
    run.assertConverged();
  }

  @Test
  void aListLongerThanAFrameGoesOutInTurns() {
    Run run =
        new Run(
                "topology = 'grid:3x3'",
                "radio = 'lora'",
                "gateways = ['0']",
                "[lora]",
                "region = 'AU915'",
                "frequency_mhz = 916.8",
                "spreading_factor = 9",
                "bandwidth_khz = 125")
            .pass(6 * 3600);
    assertTrue(run.frames.stream().allMatch(sent -> sent.frame().length <= 66), "400 ms of dwell");
    Neighbour centre = run.node(1).protocols().link.neighbour(run.board(4).address().value());
    assertEquals(4, centre.adjacent().size());
    run.assertConverged();
  }

  @Test
  void aFullQueueDropsWithACauseAndLeavesTheMeshWhole() {
    Run run = Run.ideal("line:3").pass(10);
    List<Datagram> inbox = run.listen(0);
    List<Outcome> outcomes = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      run.node(2).sendToGateway(Run.PORT, new byte[20], outcomes::add);
    }
    run.pass(30).assertConverged();
    assertEquals(1000, outcomes.size());
    assertEquals(
        Collections.frequency(outcomes, Outcome.QUEUE_FULL), run.count(2, "dropped_queue_full"));
    assertEquals(Collections.frequency(outcomes, Outcome.FORWARDED), inbox.size());
    assertEquals(Set.of(Outcome.FORWARDED, Outcome.QUEUE_FULL), Set.copyOf(outcomes));
  }
}
