package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.cycle.CycleDetector;
import org.jgrapht.graph.DefaultDirectedGraph;
import org.jgrapht.graph.DefaultEdge;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.results.Tally;

class UplinkTest {
  @Test
  void trafficSpreadsOverEqualSuccessorsAndLeavesADeadOneAtOnce() {
    StringBuilder links = new StringBuilder("['0', '1'], ['0', '2'], ['1', '3'], ['2', '3']");
    IntStream.range(4, 24).forEach(leaf -> links.append(", ['3', '%d']".formatted(leaf)));
    Run run =
        new Run(
                "radio = 'ideal'",
                "gateways = ['0']",
                "topology = {links = [" + links + "]}",
                Run.traffic("uplink", "5s", "65s", "2s"))
            .pass(45);
    Map<String, Set<String>> originsByRelay = new HashMap<>();
    run.paths.stream()
        .filter(path -> path.size() == 4)
        .forEach(
            path ->
                originsByRelay
                    .computeIfAbsent(path.get(2), relay -> new HashSet<>())
                    .add(path.get(0)));
    assertEquals(10, originsByRelay.get("1").size(), 6);
    assertEquals(
        20, originsByRelay.get("1").size() + originsByRelay.get("2").size(), "each keeps to one");
    run.simulation.kill(run.board(1));
    run.pass(30);
    for (Tally.Fate fate : run.tally.fates()) {
      assertTrue(fate.isDelivered() && fate.latencyUs() < 100_000, fate.message.toString());
    }
  }

  @Test
  void aDatagramWaitsWhileTheWayIsTurnedRound() {
    Run run = Run.ideal("grid:6x2", Run.traffic("uplink", "5s", "30s", "500ms")).pass(15);
    run.cut(0, 1);
    run.cut(1, 7);
    assertEquals(1, run.pass(30).delivery("uplink").share());
    assertEquals(List.of(run.board(2)), run.board(1).successors());
  }

  @Test
  void aPartitionSaysIsolatedAndFallsQuiet() {
    Run run = Run.ideal("grid:4x4").pass(10);
    run.simulation.kill(run.board(0));
    run.pass(200).assertConverged();
    List<Outcome> outcomes = new ArrayList<>();
    run.node(10).sendToGateway(Run.PORT, new byte[1], outcomes::add);
    assertEquals(List.of(Outcome.ISOLATED), outcomes);
    run.frames.clear();
    assertTrue(run.pass(400).frames.size() < 15 * 30);
  }

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(ints = {1, 2, 3})
  void lostBeaconsDoNotLetADeadGatewaysDistanceCountUp(int seed) {
    Run run = Run.ideal("random:40", "loss = 0.4", "seed = " + seed).pass(300);
    run.simulation.kill(run.board(0));
    run.pass(200);
    for (Board board : run.simulation.boards().subList(1, 40)) {
      assertEquals(NodeState.Status.ISOLATED, board.node().state().uplink().status());
      assertNotEquals(run.board(0).address(), board.node().state().root());
    }
  }

  @Test
  void corruptionPlantsCyclesAndFalseRingsWhichHeal() {
    Run run =
        Run.ideal("grid:5x5", "[[fault]]\nat = '30s'\naction = 'corrupt'\ncount = 25").pass(30);
    Graph<Board, DefaultEdge> successors = new DefaultDirectedGraph<>(DefaultEdge.class);
    for (Board board : run.simulation.boards()) {
      board.successors().forEach(next -> Graphs.addEdgeWithVertices(successors, board, next));
    }
    assertTrue(new CycleDetector<>(successors).detectCycles());
    assertTrue(run.tally.summary(0).ringCorrect() < 5);
    run.pass(240).assertConverged();
  }

  @Test
  void readingsOutliveRebootsOfBothEndsAndSayWhenTheirAgeIsUncertain() {
    Run run = Run.ideal("line:3");
    List<Reading> arrived = new ArrayList<>();
    run.simulation.onBoot(board -> board.node().listenForReadings(Run.PORT, arrived::add));
    run.pass(5).simulation.kill(run.board(1));
    run.node(2).submitReading(Run.PORT, new byte[] {1});
    run.pass(100).simulation.kill(run.board(2));
    run.simulation.revive(run.board(2));
    run.node(2).submitReading(Run.PORT, new byte[] {2});
    run.pass(50).simulation.revive(run.board(1));
    run.pass(10);
    // Neither end has a clean shutdown, so the node sends again what the gateway already has.
    for (Board board : List.of(run.board(0), run.board(2))) {
      run.simulation.kill(board);
      run.simulation.revive(board);
    }
    assertEquals(2, run.node(2).state().outbox());
    assertEquals(0, run.pass(60).node(2).state().outbox());
    assertEquals(List.of(true, false), arrived.stream().map(Reading::ageUncertain).toList());
    assertEquals(53, (double) arrived.get(1).age().toSeconds(), 3);
  }

  @Test
  void aReadingIsKeptUntilTheGatewayCanStoreIt() {
    Run run = Run.ideal("line:2").pass(5);
    Mesh.Subscription full = run.node(0).listenForReadings(Run.PORT, reading -> false);
    IntStream.range(0, 200).forEach(i -> run.node(1).submitReading(Run.PORT, new byte[] {1}));
    assertEquals(200, run.pass(30).node(1).state().outbox());
    full.close();
    List<Reading> arrived = new ArrayList<>();
    run.node(0).listenForReadings(Run.PORT, arrived::add);
    long framesBefore = run.count(0, "frames_sent");
    assertEquals(0, run.pass(120).node(1).state().outbox());
    assertEquals(200, arrived.size());
    assertTrue(run.count(0, "frames_sent") - framesBefore < 260, "a receipt covers many");
  }

  @Test
  void reportsComeOnChangeAndRarelyOtherwise() {
    Run run = Run.ideal("line:3").pass(0);
    List<Report> reports = new ArrayList<>();
    run.node(0)
        .listen(
            Ports.REPORT,
            datagram -> {
              if (datagram.source().equals(run.board(1).address())) {
                reports.add(Report.parse(datagram.payload()));
              }
            });
    run.pass(60);
    assertEquals(2, reports.get(reports.size() - 1).links().size());
    reports.clear();
    run.pass(3600);
    assertEquals(3, reports.size(), 1);
    run.simulation.kill(run.board(2));
    run.pass(120);
    assertEquals(1, reports.get(reports.size() - 1).links().size());
  }
}
