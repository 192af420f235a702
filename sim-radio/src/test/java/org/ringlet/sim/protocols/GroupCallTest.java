package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.GroupAnswer;
import org.ringlet.node.coap.MeshCoap;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.service.NodeServices;

class GroupCallTest {

  private final List<String> switched = new ArrayList<>();
  private final Set<Address> members = new HashSet<>();
  private Run run;

  private void start(String radio) {
    run = new Run("topology = 'grid:4x4'", "gateways = ['0']", "radio = '" + radio + "'", Run.LORA);
    run.simulation.onBoot(
        board -> {
          board.node().listenForReadings(Ports.SENSOR, reading -> true);
          NodeServices.builder(board.node(), board.storage(), board.name())
              .withoutThreads()
              .output("valve", new Valve(value -> switched.add(board.name())))
              .start();
          if (Integer.parseInt(board.name()) % 2 == 1) {
            board.node().join("valves");
            members.add(board.address());
          }
        });
    run.pass(radio.equals("lora") ? 7200 : 60);
  }

  private GroupAnswer call(int from, String group, Set<Address> expected) {
    List<GroupAnswer> results = new ArrayList<>();
    CoapCaller.of(run.node(from))
        .callGroup(group, CoapCall.put("/outputs/valve", "off"), expected, results::add);
    run.pass(MeshCoap.deadline(run.node(from)).toMillis() / 1e3);
    assertEquals(1, results.size());
    return results.get(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"wifi", "lora"})
  void eachMemberRunsItOnceAndAnswers(String radio) {
    start(radio);
    GroupAnswer result = call(0, "valves", members);
    assertEquals(members, result.answers().keySet());
    assertTrue(result.answers().values().stream().allMatch(CoapAnswer::isSuccess));
    assertEquals(8, switched.size());
    assertEquals(8, Set.copyOf(switched).size());
  }

  @Test
  void aCallerThatIsAMemberAnswersTooAndTheDeadAreMissed() {
    start("wifi");
    run.simulation.kill(run.board(15));
    GroupAnswer result = call(5, "valves", members);
    assertEquals(7, result.answers().size());
    assertEquals(7, switched.size());
    assertEquals(List.of(run.board(15).address()), result.missing());
    assertEquals(CoapAnswer.Status.UNREACHABLE, call(0, "nobody", Set.of()).status());
  }
}
