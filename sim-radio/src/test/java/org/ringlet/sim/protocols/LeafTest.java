package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.sim.protocols.Run.HOUR_S;
import static org.ringlet.sim.protocols.Run.TEN_PERCENT_MHZ;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.LeafReport;
import org.ringlet.node.core.report.Report;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.results.Summary;

class LeafTest {
  private static final byte[] PAYLOAD = {1, 2, 3};

  @Test
  void wakesChangeNobodysRoutes() {
    Run run = Run.ideal("grid:3x3", "[leaves]\nnodes = ['4', '8']\nevery = '20s'").pass(60);
    List<String> changes = new ArrayList<>();
    run.simulation.observe(
        new Observer() {
          @Override
          public void onSuccessors(long nowUs, Board board) {
            if (!board.isLeaf()) {
              changes.add("successors of " + board);
            }
          }

          @Override
          public void onRing(long nowUs, Board board, String left, String right) {
            changes.add("ring of " + board);
          }
        });
    run.pass(600);

    assertEquals(List.of(), changes);
    assertEquals(List.of("2"), run.neighbours(5));
    assertEquals(6, run.node(0).state().routes());
    assertTrue(run.delivery("reading").delivered() >= 64);
    run.assertConverged();
  }

  @Test
  void aLeafJoinsNoPartsThatOnlyItHears() {
    Run run = Run.ideal("line:4", "[leaves]\nnodes = ['2']").pass(120);

    assertEquals(NodeState.Status.ISOLATED, run.node(3).state().uplink().status());
    assertEquals(List.of("1"), run.neighbours(2));
    assertEquals(Outcome.UNREACHABLE, run.send(3, run.board(0).address(), PAYLOAD));
  }

  /** A wake spends more than it earns while awake, so the sleep has to count. */
  @ParameterizedTest
  @ValueSource(doubles = {869.525, 868.1})
  void wakesStayShortForDays(double megahertz) {
    Run run =
        Run.lora("line:4", megahertz, 7, "[leaves]\nnodes = ['3']\nevery = '15m'\nstop = '47h'");
    Summary summary = run.pass(48 * HOUR_S).tally.summary(0);

    assertEquals(1, summary.traffic().get("reading").share());
    assertEquals(0, summary.traffic().get("reading").duplicates());
    assertTrue(summary.leaves().awakeP99S() < 30, summary.leaves().toString());
  }

  @Test
  void withoutAGatewayItSleepsAtItsLimitAndCatchesUpLater() {
    Run run =
        Run.lora(
            "line:3",
            TEN_PERCENT_MHZ,
            7,
            "[leaves]\nnodes = ['2']\nevery = '1h'\nstop = '30h'",
            "[[fault]]\nat = '2h'\naction = 'kill'\nnodes = ['0']\nlasts = '24h'");
    Summary summary = run.pass(31 * HOUR_S).tally.summary(0);

    assertEquals(120, summary.leaves().awakeP99S(), 2);
    assertEquals(30, summary.traffic().get("reading").delivered());
  }

  @Test
  void whatWaitsAtTheGatewayKeepsItAwakeAndReachesIt() {
    Run run =
        Run.lora("line:4", TEN_PERCENT_MHZ, 7, "[leaves]\nnodes = ['3']\nevery = '1h'")
            .pass(2 * HOUR_S);
    Address leaf = run.board(3).address();
    List<Outcome> outcomes = new ArrayList<>();
    List<Report> reports = new ArrayList<>();
    run.node(0).setWaitingFor(leaf, true);
    run.node(0)
        .listen(
            Ports.REPORT,
            report -> {
              if (report.source().equals(leaf)) {
                reports.add(Report.parse(report.payload()));
              }
            });
    run.until(0.001, run.board(3)::isUp);
    List<Datagram> inbox = run.listen(3);
    run.pass(20);
    run.node(0).sendConfirmed(leaf, Run.PORT, PAYLOAD, outcomes::add);
    run.pass(10);

    assertEquals(List.of(Outcome.DELIVERED), outcomes);
    assertEquals(1, inbox.size());
    assertEquals(Optional.of(new LeafReport(true)), LeafReport.of(reports.get(0)));
    assertEquals(HOUR_S, reports.get(0).nextWithinS(), 10);
    assertTrue(run.board(3).isUp());

    run.node(0).setWaitingFor(leaf, false);
    assertFalse(run.pass(5).board(3).isUp());
  }

  @ParameterizedTest
  @ValueSource(strings = {"['0']", "[]"})
  void aLeafThatStaysOnReachesAndIsReachedByAll(String gateways) {
    Run run =
        new Run(
            "topology = 'grid:6x6'",
            "radio = 'ideal'",
            "gateways = " + gateways,
            "[leaves]\nnodes = ['14', '35']");
    run.pass(300).listen(14);
    for (Board other : run.simulation.boards()) {
      if (other != run.board(14)) {
        run.listen(other);
        assertEquals(Outcome.DELIVERED, run.send(other, run.board(14).address(), PAYLOAD));
        assertEquals(Outcome.DELIVERED, run.send(14, other.address(), PAYLOAD));
      }
    }
    run.assertConverged();
  }

  @Test
  void itTakesAnotherHostWhenItsOwnDiesOrRestarts() {
    Run run = Run.lora("grid:2x2", TEN_PERCENT_MHZ, 7, "[leaves]\nnodes = ['3']").pass(HOUR_S);
    run.listen(3);
    String first = run.neighbours(3).get(0);
    run.simulation.kill(run.board(first));
    run.node(3).sendToGateway(Run.PORT, PAYLOAD, outcome -> {});
    List<Datagram> atGateway = run.listen(0);
    run.pass(60);

    assertEquals(1, atGateway.size());
    String second = run.neighbours(3).get(0);
    assertNotEquals(first, second);
    assertEquals(Outcome.DELIVERED, run.send(0, run.board(3).address(), PAYLOAD));

    run.simulation.kill(run.board(second));
    run.simulation.revive(run.board(second));
    assertEquals(Outcome.DELIVERED, run.pass(300).send(0, run.board(3).address(), PAYLOAD));
  }

  @Test
  void leavesThatMoveOrAreCorruptedDeliverTheirReadings() {
    Run run =
        Run.lora(
            "field:30:3000x3000",
            TEN_PERCENT_MHZ,
            7,
            "[leaves]\nnodes = ['5', '6', '7']",
            Run.traffic("reading", "30m", "5h", "5m"),
            "[[move]]\nnodes = ['5', '6', '7']\nspeed_mps = 5",
            "[[fault]]\nat = '2h'\naction = 'corrupt'\nnodes = ['5', '6']");
    run.pass(8 * HOUR_S);

    assertEquals(1, run.delivery("reading").share());
    assertTrue(run.count(5, "sessions_opened") > 1);
    assertTrue(
        run.paths.stream()
            .flatMap(path -> path.stream().skip(1))
            .noneMatch(name -> run.board(name).isLeaf()));
  }

  @Test
  void aLeafRefusesGroupsAndStreams() {
    Run run = Run.ideal("line:2", "[leaves]\nnodes = ['1']").pass(5);

    assertThrows(IllegalStateException.class, () -> run.node(1).join("pumps"));
    assertThrows(IllegalStateException.class, () -> run.node(1).openStream(Run.PORT, 100, null));
  }
}
