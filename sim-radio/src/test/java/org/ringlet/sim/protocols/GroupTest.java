package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;

class GroupTest {
  private static final String VALVES = "valves";

  private static void send(Run run, int from) {
    run.node(from).sendToGroup(VALVES, Run.PORT, new byte[] {1}, outcome -> {});
  }

  @Test
  void onlyMembersGetItAndNodesOffTheTreeKnowNothing() {
    Run run = Run.ideal("line:6").pass(0);
    List<Datagram> member = run.listen(3);
    List<Datagram> relay = run.listen(2);
    run.node(3).join(VALVES);
    run.node(2).join("pumps");
    send(run.pass(10), 5);
    run.pass(1);
    assertEquals(List.of(Optional.of(VALVES)), member.stream().map(Datagram::group).toList());
    assertEquals(List.of(), relay);
    assertEquals(2, run.node(1).state().groups().size());
    assertEquals(List.of(), run.node(4).state().groups());
  }

  @Test
  void theTreeShrinksWhenAMemberLeavesAndALateJoinerGetsNoOldMessage() {
    Run run = Run.ideal("line:5").pass(10);
    List<Datagram> inbox = run.listen(4);
    run.node(1).join(VALVES);
    Mesh.Subscription membership = run.node(4).join(VALVES);
    run.pass(1);
    membership.close();
    send(run.pass(1), 0);
    assertEquals(List.of(), run.node(3).state().groups());
    run.pass(0.2).node(4).join(VALVES);
    run.pass(1);
    assertEquals(0, inbox.size());
    send(run, 0);
    run.pass(1);
    assertEquals(1, inbox.size());
  }

  @Test
  void whatPassedWhileAParentWasDeadArrivesOnce() {
    Run run = Run.ideal("grid:4x4").pass(0);
    List<Datagram> inbox = run.listen(15);
    run.node(15).join(VALVES);
    Address parent = run.pass(10).node(15).state().groups().get(0).parent().orElseThrow();
    run.simulation.kill(run.simulation.boardAt(parent.value()));
    for (int i = 0; i < 20; i++) {
      send(run.pass(10), 0);
    }
    run.pass(1);
    assertEquals(20, inbox.size());
  }

  @Test
  void theTreeFindsANewRootWithNoGateway() {
    Run run = Run.ideal("grid:3x3").pass(0);
    List<Datagram> inbox = run.listen(8);
    run.node(8).join(VALVES);
    run.node(2).join(VALVES);
    run.pass(10).simulation.kill(run.board(0));
    send(run.pass(120), 2);
    run.pass(1);
    assertEquals(1, inbox.size());
  }

  @Test
  void aGroupWithNoMembersIsACountedDrop() {
    Run run = Run.ideal("line:3").pass(10);
    send(run, 2);
    assertEquals(1, run.pass(1).count(0, "dropped_no_listener"));
  }

  @Test
  void sendsThatHaveEndedTakeNoRoomFromLaterOnes() {
    Run run = Run.ideal("line:3").pass(0);
    List<Datagram> inbox = run.listen(0);
    List<Outcome> outcomes = new ArrayList<>();
    run.node(0).join(VALVES);
    run.pass(10);

    for (int i = 0; i < 380; i++) {
      run.node(2).sendToGroup(VALVES, Run.PORT, new byte[1], outcomes::add);
      run.pass(0.05);
    }
    run.pass(30);

    assertEquals(380, inbox.size());
    assertEquals(380, outcomes.stream().filter(outcome -> !outcome.isDrop()).count());
  }

  @Test
  void aSendThatWaitsForItsTreeEndsWhenTheNodeStops() {
    Run run = Run.ideal("line:3").pass(0);
    List<Outcome> outcomes = new ArrayList<>();
    run.node(2).sendToGroup(VALVES, Run.PORT, new byte[1], outcomes::add);
    assertEquals(List.of(), outcomes);

    run.node(2).stop();

    assertEquals(1, outcomes.size());
  }
}
