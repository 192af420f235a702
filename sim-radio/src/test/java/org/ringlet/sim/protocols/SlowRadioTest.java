package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.sim.protocols.Run.HOUR_S;
import static org.ringlet.sim.protocols.Run.TEN_PERCENT_MHZ;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.Protocols;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.results.Tally;

/** Small LoRa meshes in the situations that cost most airtime or once broke them. */
class SlowRadioTest {

  private static Run atTenPercent(String topology, int factor, String... more) {
    return Run.lora(topology, TEN_PERCENT_MHZ, factor, more);
  }

  private static long longestLatencyS(Run run) {
    return run.tally.fates().stream().mapToLong(Tally.Fate::latencyUs).max().orElseThrow()
        / Run.SECOND_US;
  }

  @Test
  void aCrowdOpensOnlyTheSessionsThatItNeeds() {
    Run run =
        atTenPercent("field:20:30x30", 10, Run.traffic("uplink", "10m", "2h", "30m"))
            .pass(3 * HOUR_S);

    assertEquals(1, run.delivery("uplink").share());
    assertEquals(19, run.count(0, "sessions_opened"));
    assertTrue(
        run.simulation.boards().stream()
            .skip(1)
            .allMatch(each -> run.neighbours(each).size() <= 2));
  }

  /** Each repeat crosses the same jam, so together they would keep it up for ever. */
  @Test
  void confirmedDatagramsCatchUpAfterAJam() {
    Run run = atTenPercent("line:5", 12).pass(6 * HOUR_S);
    run.listen(4);
    List<Outcome> outcomes = new ArrayList<>();
    for (int sent = 0; sent < 150; sent++) {
      run.node(0).sendConfirmed(run.board(4).address(), Run.PORT, new byte[20], outcomes::add);
      run.pass(sent < 50 ? 10 : 300);
    }
    run.pass(HOUR_S);

    assertEquals(Collections.nCopies(50, Outcome.DELIVERED), outcomes.subList(100, 150));
  }

  @Test
  void sixtyInOneRoomJoinAtTheSlowestPreset() {
    Run run = atTenPercent("field:60:20x20", 12, "conditions = 'field'").pass(6 * HOUR_S);

    assertTrue(
        run.simulation.boards().stream().skip(1).noneMatch(each -> each.successors().isEmpty()));
  }

  @Test
  void readingsGoRoundADeadRelayAlsoFromNodesWhoseOnlySuccessorItWas() {
    Run run =
        atTenPercent("grid:4x4", 7, Run.traffic("reading", "10m", "4h", "10m")).pass(3 * HOUR_S);

    run.simulation.kill(run.board(1));
    run.pass(2 * HOUR_S);

    assertEquals(1, run.delivery("reading").share());
    assertTrue(longestLatencyS(run) < 400, longestLatencyS(run) + " s");
  }

  @Test
  void aGatewayReportsAgainWhenItsLateBridgeAsks() {
    Run run = atTenPercent("line:2", 7).pass(2 * HOUR_S);
    List<Datagram> reports = new ArrayList<>();
    run.node(0).listen(Ports.REPORT, reports::add);

    run.node(0).send(run.board(0).address(), Ports.REPORT, new byte[0], outcome -> {});
    run.pass(300);

    assertEquals(1, reports.size());
    assertEquals(1, Report.parse(reports.get(0).payload()).links().size());
  }

  @Test
  void aLinkThatIsDeafOneWayNeverDisplacesOneThatWorks() {
    String links =
        "['0', '1'], ['1', '2'], ['2', '3'], {from = '0', to = '3', pdr = 1, pdr_back = 0.05}";
    Run run =
        atTenPercent("{links = [" + links + "]}", 9, Run.traffic("uplink", "2h", "40h", "15m"))
            .pass(41 * HOUR_S);

    assertEquals(1, run.delivery("uplink").share());
    assertTrue(run.paths.stream().noneMatch(List.of("3", "0")::equals));
  }

  @Test
  void aRelayThatHasStoppedRestartingIsLetInWithinMinutes() {
    Run run = atTenPercent("line:3", 7).pass(HOUR_S);
    for (int boot = 0; boot < 30; boot++) {
      run.simulation.kill(run.board(1));
      run.simulation.revive(run.board(1));
      run.pass(120);
    }

    assertEquals(List.of(run.board(1)), run.pass(300).board(2).successors());
  }

  @Test
  void anOnlyLinkIsBackWithinMinutesOfALongFade() {
    Run run = atTenPercent("line:3", 7, Run.traffic("reading", "0s", "9h", "10m")).pass(HOUR_S);
    Runnable there = run.cut(1, 2);
    Runnable back = run.cut(2, 1);
    assertEquals(List.of(), run.pass(40 * 60).neighbours(2));

    there.run();
    back.run();

    assertEquals(List.of(run.board(1)), run.pass(300).board(2).successors());
  }

  @Test
  void underATightDutyCycleTheRingDoesNotHoldUpReadings() {
    Run run =
        Run.lora("line:20", 868.1, 7, Run.traffic("reading", "20m", "3h", "30m")).pass(4 * HOUR_S);

    assertEquals(1, run.delivery("reading").share());
    assertTrue(longestLatencyS(run) < 300, longestLatencyS(run) + " s");
  }

  @Test
  void aGatewayServesAHundredAndEightyThatDoNotHearEachOther() {
    String links =
        IntStream.rangeClosed(1, 180)
            .mapToObj("['0', '%d']"::formatted)
            .collect(Collectors.joining(","));

    assertEquals(
        180, atTenPercent("{links = [" + links + "]}", 7).pass(2 * HOUR_S).neighbours(0).size());
  }

  @Test
  void receiptsAreRareAndAHealthyNodeHasNoBacklog() {
    Run run = atTenPercent("line:2", 7, Run.traffic("reading", "0s", "40h", "15m")).pass(HOUR_S);
    int fullest = 0;
    for (int hour = 0; hour < 24; hour++) {
      NodeState state = run.pass(HOUR_S).node(1).state();
      fullest = Math.max(fullest, state.outbox());
      assertEquals(0, state.backlog());
    }

    assertEquals(10, fullest, 2);
    assertEquals(
        46,
        run.frames.stream()
            .filter(sent -> sent.message() != null)
            .mapToInt(sent -> sent.frame().length)
            .filter(bytes -> bytes > 20)
            .min()
            .orElseThrow());
  }

  @Test
  void aReadingThatDiesWithARelayIsSentAgain() {
    Run run = atTenPercent("line:3", 7, Run.traffic("reading", "10m", "2h", "10m")).pass(HOUR_S);
    Runnable mend = run.cut(1, 0);
    run.pass(11 * 60).simulation.kill(run.board(1));
    mend.run();
    run.simulation.revive(run.board(1));

    assertEquals(1, run.pass(2 * HOUR_S).delivery("reading").share());
    assertEquals(0, run.delivery("reading").duplicates());
    assertEquals(0, run.node(2).state().outbox());
  }

  @Test
  void aDeadRelayIsReportedWithinMinutesOfTheFirstReadingThatMissesIt() {
    Run run = atTenPercent("grid:2x2", 7).pass(3 * HOUR_S);
    run.node(0).listenForReadings(Run.PORT, reading -> true);
    run.node(3).submitReading(Run.PORT, new byte[20]);
    long sentBefore = run.pass(60).count(1, "frames_sent");
    run.node(3).submitReading(Run.PORT, new byte[20]);
    Board relay = run.board(run.pass(60).count(1, "frames_sent") > sentBefore ? 1 : 2);
    List<Report> reports = new ArrayList<>();
    run.node(0)
        .listen(
            Ports.REPORT,
            datagram -> {
              if (datagram.source().equals(run.board(3).address())) {
                reports.add(Report.parse(datagram.payload()));
              }
            });

    run.simulation.kill(relay);
    run.node(3).submitReading(Run.PORT, new byte[20]);
    run.pass(5 * 60);

    assertEquals(1, reports.size());
    assertTrue(
        reports.get(0).links().stream().noneMatch(link -> link.address().equals(relay.address())));
  }

  @Test
  void aDestinationOnAFastRadioRemembersADatagramForAsLongAsItsSlowOriginRetries() {
    Run run =
        atTenPercent("{links = [['0', '1'], {from = '1', to = '2', radio = 'wifi'}]}", 7)
            .pass(HOUR_S);
    List<Datagram> inbox = run.listen(2);
    List<Outcome> outcomes = new ArrayList<>();
    Runnable mend = run.cut(1, 0);

    run.node(0).sendConfirmed(run.board(2).address(), Run.PORT, new byte[1], outcomes::add);
    run.pass(200);
    mend.run();
    run.pass(600);

    assertEquals(List.of(Outcome.DELIVERED), outcomes);
    assertEquals(1, inbox.size());
  }

  @Test
  void aReadingInAnothersNameWithAFarSequenceCostsItNoneOfItsOwn() {
    Run run = Run.ideal("line:3");
    run.simulation.boards().forEach(board -> board.setIdentity(false)); // Or it would be refused.
    run.pass(10);
    List<Reading> arrived = new ArrayList<>();
    run.node(0).listenForReadings(Run.PORT, arrived::add);
    run.node(2).submitReading(Run.PORT, new byte[1]);
    run.pass(1);
    Protocols relay = run.node(1).protocols();
    WireWriter forged = Kind.READING.begin(0).u8(9).i32(run.board(2).address().value());
    forged.i64(arrived.get(0).stream()).u8(Run.PORT).i32(1_000_000).varint(0).bytes(new byte[9]);
    Neighbour gateway = relay.link.neighbour(run.board(0).address().value());
    run.node(1)
        .run(
            () ->
                relay.link.send(
                    gateway, Outgoing.control(relay.context, Priority.DATA, Purpose.DATA, forged)));
    run.pass(1);

    IntStream.range(0, 50).forEach(i -> run.node(2).submitReading(Run.PORT, new byte[1]));
    run.pass(10);

    assertEquals(1_000_000, arrived.get(1).sequence());
    assertEquals(52, arrived.size());
  }

  @Test
  void readingsForAPortThatNobodyTakesHoldUpNoOthers() {
    Run run = Run.ideal("line:2").pass(10);
    List<Reading> arrived = new ArrayList<>();
    run.node(0).listenForReadings(Run.PORT + 1, arrived::add);

    for (int i = 0; i < 100; i++) {
      run.node(1).submitReading(Run.PORT, new byte[1]);
      run.node(1).submitReading(Run.PORT + 1, new byte[1]);
    }
    run.pass(10);

    assertEquals(100, arrived.size());
    assertEquals(100, run.node(1).state().outbox());
  }
}
