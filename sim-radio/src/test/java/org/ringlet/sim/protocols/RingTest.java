package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Trace;

class RingTest {
  @Test
  void aMissingAddressIsUnreachableAndAClosedPortSaysSo() {
    Run run = Run.ideal("grid:4x4").pass(5);
    assertEquals(Outcome.UNREACHABLE, run.send(5, new Address(0x12345678), new byte[1]));
    assertEquals(1, run.count(5, "dropped_unreachable"));
    assertEquals(Outcome.NO_LISTENER, run.send(5, run.board(15).address(), new byte[1]));
  }

  @Test
  void aFlowIsRepairedWhereItBreaksAndLosesNothing() {
    Run run = Run.ideal("grid:5x5", Run.traffic("downlink", "5s", "60s", "1s")).pass(30);
    run.cut(0, 1);
    run.cut(12, 13);
    run.cut(12, 17);
    assertEquals(1, run.pass(60).delivery("downlink").share());
    assertTrue(run.delivery("downlink").latencyP99S() < 0.5);
  }

  @Test
  void aNodeThatLosesBothRingNeighboursAtOnceFindsTheNext() {
    Run run = Run.ideal("grid:5x5").pass(20);
    NodeState state = run.node(12).state();
    run.simulation.kill(run.simulation.boardAt(state.left().orElseThrow().value()));
    run.simulation.kill(run.simulation.boardAt(state.right().orElseThrow().value()));
    run.pass(120).assertConverged();
  }

  @Test
  void twoRingsMergeOverOneNewLink() {
    Run run = Run.ideal("line:20").pass(0);
    Runnable mend = run.cut(9, 10);
    run.pass(60).assertConverged();
    assertEquals(NodeState.Status.ISOLATED, run.node(15).state().uplink().status());
    mend.run();
    run.pass(60).assertConverged();
    assertEquals(run.board(0).address(), run.node(19).state().root());
  }

  @ParameterizedTest(name = "nodes {0} and {1}")
  @CsvSource({"3, 4", "3, 5", "2, 9"})
  void ofTwoNodesWithOneAddressOneStepsAsideAndSaysSo(int first, int second) {
    Run run = Run.ideal("line:12");
    Address shared = run.board(first).address();
    run.board(second).setAddress(shared);
    run.pass(900);
    List<NodeState> twins = List.of(run.node(first).state(), run.node(second).state());
    assertEquals(1, twins.stream().filter(twin -> twin.address().equals(shared)).count());
    assertEquals(
        List.of(shared), twins.stream().flatMap(twin -> twin.duplicateOf().stream()).toList());
    run.listen(11);
    assertEquals(Outcome.DELIVERED, run.send(0, run.board(11).address(), new byte[1]));
    run.assertConverged();
  }

  @Test
  void aTraceGivesEachHopAndThenTheOneThatBroke() {
    Run run = Run.ideal("line:5").pass(5);
    List<Trace> traces = new ArrayList<>();
    run.node(0).trace(run.board(4).address(), traces::add);
    run.pass(1).simulation.kill(run.board(3));
    run.node(0).trace(run.board(4).address(), traces::add);
    run.pass(30);
    assertEquals(4, traces.get(0).hops().size());
    assertEquals(Outcome.UNREACHABLE, traces.get(1).outcome());
    assertEquals(2, traces.get(1).hops().size());
    assertEquals(
        new Trace.Hop(run.board(2).address(), run.board(3).address(), 4),
        traces.get(1).broken().orElseThrow());
  }
}
