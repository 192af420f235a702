package org.ringlet.gateway.collector;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.gateway.Samples.START;
import static org.ringlet.gateway.Samples.state;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.ringlet.gateway.Samples;
import org.ringlet.gateway.alert.AlertTracker;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.BridgeStats;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.report.Report;

class RegistryTest {
  private static final int THREE_DAYS_S = 3 * 24 * 3600;

  private final Registry registry = new Registry("test", Directory.EMPTY);

  private final Thresholds frost =
      new Thresholds(
          List.of(
              new Alerting.Threshold(null, "air", "temperature", 2, Double.POSITIVE_INFINITY, 1)));

  private static Instant at(int seconds) {
    return START.plusSeconds(seconds);
  }

  private void report(int seconds, int node, int... neighbours) {
    assertEquals(
        Verdict.ACCEPTED,
        registry.accept(state(node, seconds, at(seconds), neighbours), at(seconds)));
  }

  /** A triangle 1, 2, 3, with the chain 4, 5 on node 3. */
  private void formMesh() {
    report(0, 1, 2, 3);
    report(0, 2, 1, 3);
    report(0, 3, 1, 2, 4);
    report(0, 4, 3, 5);
    report(0, 5, 4);
  }

  private List<Integer> offlineAt(int seconds) {
    return registry.snapshot(at(seconds)).nodes().values().stream()
        .filter(node -> node.status() == NodeView.Status.OFFLINE)
        .map(node -> node.address().value())
        .sorted()
        .toList();
  }

  private List<String> findingsAt(int seconds) {
    return Findings.of(registry.snapshot(at(seconds)), true, List.of(), 0.01).stream()
        .map(Findings.Finding::text)
        .toList();
  }

  @Test
  void theRelayThatIsDownIsToldFromThoseBehindIt() {
    formMesh();
    report(10, 1, 2);
    report(10, 2, 1);
    assertEquals(
        List.of("00000003 is down, and 2 nodes behind it are cut off: 00000004, 00000005."),
        findingsAt(20));
  }

  @Test
  void aDeadNodeStaysOfflineWhileTheRelayBeforeItFails() {
    formMesh();
    report(10, 4, 3);
    assertEquals(List.of(5), offlineAt(20));
    report(30, 3, 1, 2);
    assertEquals(List.of(5), offlineAt(31));
    assertEquals(List.of(4, 5), offlineAt(40));
    report(50, 3, 1, 2, 4);
    report(50, 4, 3, 5);
    assertEquals(List.of(), offlineAt(51));
  }

  @Test
  void aCollectorThatStartsLateFindsTheDeadNodeBehindADeadRelay() {
    formMesh();
    report(10, 4, 3);
    report(30, 3, 1, 2);
    assertEquals(List.of(4, 5), offlineAt(40));
  }

  @Test
  void aCollectorThatStartsLateFindsAChainThatDiedFromItsFarEnd() {
    List<Integer> chain = List.of(1, 9, 8, 7, 6, 5, 4);
    report(0, 4, 5);
    for (int i = chain.size() - 2; i > 0; i--) {
      report(10 - i, chain.get(i), chain.get(i - 1));
    }
    report(10, 1);
    assertEquals(List.of(4, 5, 6, 7, 8, 9), offlineAt(20));
  }

  @Test
  void aThresholdThatNoReadingMatchesIsNoted() {
    Thresholds misspelt =
        new Thresholds(List.of(new Alerting.Threshold(null, null, "temprature", 2, 30, 0)));
    assertEquals(List.of(), misspelt.check(registry.snapshot(at(0))));
    registry.accept(Samples.reading(2, 0, at(0), 5), at(0));
    assertEquals(
        List.of(Findings.Severity.NOTE),
        misspelt.check(registry.snapshot(at(0))).stream().map(Findings.Finding::severity).toList());
  }

  @Test
  void twoNodesOfOneNameAreAFinding() {
    for (int node : List.of(1, 2)) {
      String json =
          new String(Json.bytes(state(node, 0, at(0), 3 - node)), UTF_8)
              .replaceFirst("\"name\":\"[^\"]*", "\"name\":\"well");
      registry.accept(Json.parse(json.getBytes(UTF_8), StateMessage.class), at(0));
    }
    assertEquals(
        List.of("2 nodes are called well: 00000001, 00000002. Rename or retire all but one."),
        findingsAt(1));
  }

  @Test
  void airtimeIsJudgedOverTheLastHourAndMore() {
    List<String> found = new ArrayList<>();
    for (int[] uptimeAndAirtimeS : new int[][] {{600, 20}, {3600, 25}, {5000, 26}, {7200, 30}}) {
      int uptimeS = uptimeAndAirtimeS[0];
      String json =
          new String(Json.bytes(state(1, uptimeS, at(uptimeS))), UTF_8)
              .replace("\"uptime_s\":100", "\"uptime_s\":" + uptimeS)
              .replace("\"airtime_s\":0.05", "\"airtime_s\":" + uptimeAndAirtimeS[1]);
      registry.accept(Json.parse(json.getBytes(UTF_8), StateMessage.class), at(uptimeS));
      found.add(findingsAt(uptimeS).toString().replaceAll(".*uses (\\d+%).*", "$1"));
    }
    assertEquals(List.of("[]", "69%", "69%", "[]"), found);
  }

  @Test
  void aThresholdHasItsHysteresis() {

    List<Integer> counts = new ArrayList<>();
    for (double celsius : List.of(2.0, 1.5, 2.5, 3.0, 2.5)) {
      registry.accept(Samples.reading(2, counts.size(), at(0), celsius), at(0));
      counts.add(frost.check(registry.snapshot(at(0))).size());
    }
    assertEquals(List.of(0, 1, 1, 0, 0), counts);
  }

  @Test
  void aSensorThatHasGoneWithARestartCausesNoFinding() {

    registry.accept(Samples.reading(2, 0, at(0), -5), at(0));
    report(1000, 2, 1); // It has been up for 100 s.

    assertEquals(1, frost.check(registry.snapshot(at(1000))).size());
    assertEquals(0, frost.check(registry.snapshot(at(1030))).size());
  }

  @Test
  void aSensorThatFailsInAFrostGivesNoAllClear() {
    tracker = new AlertTracker(Duration.ZERO, List.of(), at(-1));
    List<Integer> open = new ArrayList<>();
    for (ReadingMessage reading :
        List.of(
            Samples.reading(2, 0, at(0), -5),
            Samples.fault(2, 1, at(0)),
            Samples.reading(2, 2, at(0), 2.5),
            Samples.reading(2, 3, at(0), 3))) {
      registry.accept(reading, at(0));
      Snapshot mesh = registry.snapshot(at(0));
      tracker.update(mesh, frost.check(mesh), true, Duration.ZERO);
      open.add(tracker.open().size());
    }
    assertEquals(List.of(1, 1, 1, 0), open);
  }

  private int startedS;
  private AlertTracker tracker = new AlertTracker(Duration.ofSeconds(60), List.of(), at(-1));

  private List<String> alertsFrom(int fromS, int toS) {
    List<String> alerts = new ArrayList<>();
    for (int seconds = fromS; seconds < toS; seconds += 5) {
      Snapshot mesh = registry.snapshot(at(seconds));
      tracker
          .update(
              mesh,
              Findings.of(mesh, true, List.of(), 1),
              true,
              Duration.ofSeconds(seconds - startedS))
          .forEach(each -> alerts.add(each.cause() + (each.cleared() == null ? "" : " over")));
    }
    return alerts;
  }

  @Test
  void oneCauseGivesOneAlertAndOneAllClearAlsoAcrossARestart() {
    formMesh();
    report(10, 1, 2);
    report(10, 2, 1);
    assertEquals(List.of(), alertsFrom(0, 70));
    assertEquals(List.of("offline/00000003"), alertsFrom(70, 200));
    tracker = new AlertTracker(Duration.ofSeconds(60), tracker.open(), at(-1));
    assertEquals(List.of(), alertsFrom(200, 300));
    report(300, 3, 1, 2);
    assertEquals(List.of(), alertsFrom(300, 600), "those behind it are slow to come back");
    report(600, 3, 1, 2, 4);
    report(600, 4, 3, 5);
    report(600, 5, 4);
    assertEquals(List.of("offline/00000003 over"), alertsFrom(600, 800));
  }

  @Test
  void aNodeThatStaysAwayAfterItsRelayIsBackGetsItsOwnAlert() {
    formMesh();
    report(10, 1, 2);
    report(10, 2, 1);
    List<String> alerts = new ArrayList<>(alertsFrom(0, 300));
    for (int seconds = 300; seconds < 3000; seconds += 300) {
      report(seconds, 1, 2, 3);
      report(seconds, 2, 1, 3);
      report(seconds, 3, 1, 2);
      alerts.addAll(alertsFrom(seconds, seconds + 300));
    }
    assertEquals(List.of("offline/00000003", "offline/00000003 over", "offline/00000004"), alerts);
  }

  @Test
  void theSilenceOfAGatewayThatWasOffIsNotBlamedOnItsNodesAtFirst() {
    formMesh();
    tracker = new AlertTracker(Duration.ofSeconds(60), List.of(), at(1300));
    startedS = 1300;
    report(1301, 1);
    assertEquals(List.of(), alertsFrom(1301, 1475));
    assertFalse(alertsFrom(1475, 1500).isEmpty(), "a fast mesh would be back by now");
  }

  /** Leaf 9 wakes every hour, or stays on. */
  private StateMessage checkIn(int seconds, boolean sleeps, int host) {
    Report report = Samples.checkIn(sleeps ? seconds : 0, sleeps ? 3500 : 0, host);
    StateMessage state =
        StateMessage.of(new Address(9), report, new Address(1), at(seconds), Directory.EMPTY);
    registry.accept(state, at(seconds));
    return state;
  }

  @Test
  void aLeafIsAsleepUntilItHasMissedAWake() {
    checkIn(0, true, 1);
    assertTrue(registry.snapshot(at(4080)).nodes().get(new Address(9)).asleep());
    assertEquals(List.of(9), offlineAt(4081));
    registry.accept(Samples.reading(9, 0, at(7200), 20), at(7200));
    assertEquals(List.of(), offlineAt(10_800));
  }

  @Test
  void aWakeThatFellInTheGatewaysDowntimeIsNotMissed() {
    checkIn(0, true, 1);
    report(3000, 1);
    registry.onRestored(at(5000));
    assertFalse(offlineAt(8600).contains(9));
    assertTrue(offlineAt(9200).contains(9));
  }

  @Test
  void aLeafThatWasOverdueBeforeARestartStaysSo() {
    checkIn(0, true, 1);
    report(4900, 1);
    registry.onRestored(at(5000));
    assertEquals(List.of(9), offlineAt(5000));
  }

  @Test
  void aLeafKeepsALinkThatItsHostDoesNotListAndCausesNoFinding() {
    for (boolean sleeps : List.of(false, true)) {
      int seconds = sleeps ? 100 : 0;
      checkIn(seconds, sleeps, 2);
      report(seconds + 10, 1, 2);
      report(seconds + 10, 2, 1);
      assertEquals(List.of(), findingsAt(seconds + 60));
      assertEquals(3, NetJson.of(registry.snapshot(at(seconds + 60))).links().size());
    }
  }

  @Test
  void aNodeIsOfflineAfterTwoMissedReportsUnlessReadingsCome() {
    report(0, 1, 2);
    report(0, 2, 1);
    registry.accept(Samples.reading(1, 0, at(1000), 20), at(1000));
    assertEquals(List.of(), offlineAt(1229));
    assertEquals(List.of(2), offlineAt(1231));
  }

  @Test
  void whatAllNeighboursHaveDroppedIsOfflineAtOnceAndBackWhenHeard() {
    formMesh();
    report(10, 1, 2);
    assertEquals(List.of(), offlineAt(20));
    report(20, 2, 1);
    assertEquals(List.of(3, 4, 5), offlineAt(30));
    assertEquals(2, NetJson.of(registry.snapshot(at(30))).links().size());
    report(40, 3, 2, 4);
    assertEquals(List.of(), offlineAt(41));
  }

  @Test
  void aNodeThatIsHeardIsOnlineThoughItsWayIsUnknown() {
    report(0, 1, 2);
    report(1, 9, 8);
    assertEquals(List.of(), offlineAt(60));
    assertEquals(
        NodeView.Status.UNKNOWN, registry.snapshot(at(60)).nodes().get(new Address(8)).status());
  }

  @Test
  void aBridgesLastWillTakesItsPartOfTheMeshWithIt() {
    formMesh();
    registry.bridge(new Address(1), false, null, at(10));
    assertEquals(List.of(1, 2, 3, 4, 5), offlineAt(20));
    registry.bridge(new Address(1), true, null, at(30));
    assertEquals(List.of(), offlineAt(31));
  }

  @Test
  void aRestartBeginsANewSequenceAndALateReportOfTheOldBootIsSkipped() {
    report(50, 2, 1);
    StateMessage rebooted =
        StateMessage.of(
            new Address(2), Samples.report(8, 0, false), new Address(1), at(60), Directory.EMPTY);
    assertEquals(Verdict.ACCEPTED, registry.accept(rebooted, at(60)));
    assertEquals(Verdict.OUT_OF_ORDER, registry.accept(state(2, 51, at(55)), at(61)));
  }

  @Test
  void aDateInTheFutureKeepsNoNodeAlive() {
    registry.accept(state(2, 0, at(999_999)), at(0));
    assertEquals(List.of(2), offlineAt(1300));
  }

  @Test
  void itHoldsALimitedNumberOfNodes() {
    for (int node = 1; node <= Registry.MAX_NODES; node++) {
      report(0, node);
    }
    assertEquals(Verdict.OVER_LIMIT, registry.accept(state(-1, 0, START), START));
  }

  @Test
  void findingsNameTheOutermostSinglePointAWeakLinkAndATwin() {
    formMesh();
    assertEquals(
        List.of("These 2 nodes depend on 00000003 alone: 00000004, 00000005."), findingsAt(1));
    List<Report.Link> links =
        List.of(
            new Report.Link(new Address(1), 16, 0.6, 0.4, true, true),
            new Report.Link(new Address(3), 4, 1, 1, false, false));
    Report twin =
        new Report(
            7,
            5,
            1,
            600,
            false,
            Optional.of(new Address(5)),
            Optional.empty(),
            Optional.empty(),
            NodeState.Status.CONNECTED,
            16,
            0,
            0,
            links,
            Map.of());
    registry.accept(
        StateMessage.of(new Address(2), twin, new Address(1), at(2), Directory.EMPTY), at(2));
    List<String> findings = findingsAt(3);
    assertTrue(
        findings.get(0).startsWith("Two nodes have the address of 00000005"), findings.toString());
    assertTrue(
        findings.contains(
            "00000002 depends on a weak link to 00000001: 40% of its frames get there, and 60% come back."),
        findings.toString());
  }

  /** Of node 2, through bridge 1. Each has a setting of the clock to itself. */
  private static ReadingMessage reading(int boot, int sequence, Instant time) {
    Reading raw =
        new Reading(Samples.raw(2, 0, 20).datagram(), boot, sequence, Duration.ZERO, false);
    return ReadingMessage.of(raw, new Address(1), time, Directory.EMPTY)
        .datedBy(boot + "/" + sequence, false);
  }

  private void reportBoot(int boot, int seconds) {
    StateMessage state =
        StateMessage.of(
            new Address(2),
            Samples.report(boot, seconds, false),
            new Address(1),
            at(seconds),
            Directory.EMPTY);
    assertEquals(Verdict.ACCEPTED, registry.accept(state, at(seconds)));
  }

  @Test
  void theRunningBootsReadingIsShownThoughAClockThatWasBehindDatedIt() {
    ReadingMessage old = reading(7, 40, at(0));
    ReadingMessage running = reading(8, 41, at(-THREE_DAYS_S));
    registry.accept(old, at(0));
    reportBoot(8, 10);
    registry.accept(running, at(20));
    assertEquals(List.of(running), registry.latest(new Address(2)));
    registry.accept(old, at(30));
    assertEquals(List.of(running), registry.latest(new Address(2)));
  }

  @Test
  void aLaterReportDecidesEvenIfClockAndCardHaveBothGoneBack() {
    ReadingMessage running = reading(8, 3, at(-THREE_DAYS_S));
    reportBoot(7, 0);
    registry.accept(reading(7, 40, at(0)), at(0));
    registry.accept(running, at(10));
    registry.accept(reading(8, 2, at(-THREE_DAYS_S)), at(11));
    reportBoot(8, 20);
    assertEquals(List.of(running), registry.latest(new Address(2)));
  }

  @Test
  void aRestartedNodesReadingDoesNotWaitForItsReport() {
    reportBoot(7, 0);
    registry.accept(reading(7, 40, at(0)), at(0));
    assertTrue(registry.accept(reading(8, 41, at(10)), at(10)));
    // With a new card, the sequence starts again.
    assertTrue(registry.accept(reading(9, 0, at(20)).datedBy("8/41", false), at(20)));
  }

  @Test
  void anotherBridgesReadingIsNotFromTheFutureOnceThisClockHasSteppedBack() {
    registry.bridge(new Address(1), true, null, at(0));
    registry.accept(reading(7, 40, at(0)), at(0));
    registry.onClockStep(Duration.ofSeconds(-THREE_DAYS_S));
    assertTrue(registry.accept(reading(8, 41, at(5)), at(5 - THREE_DAYS_S)));
  }

  @Test
  void aStartUnderAClockThatIsBehindRevivesNoNode() {
    Instant wrong = at(-THREE_DAYS_S);
    registry.accept(state(3, 0, at(0), 2), wrong);
    registry.accept(state(2, 0, at(10), 1), wrong);
    registry.accept(state(1, 0, at(20), 2), wrong);
    registry.onRestored(wrong);
    assertEquals(List.of(3), offlineAt(1 - THREE_DAYS_S));

    registry.onClockStep(Duration.ofSeconds(THREE_DAYS_S + 30));
    assertEquals(List.of(3), offlineAt(31));
    assertEquals(at(0), registry.state(new Address(3)).time());
  }

  @Test
  void aStartUnderAClockThatIsAheadLeavesTheStoredTimesRight() {
    registry.accept(state(1, 0, at(0)), at(THREE_DAYS_S));
    registry.onRestored(at(THREE_DAYS_S));
    registry.onClockStep(Duration.ofSeconds(10 - THREE_DAYS_S));
    assertEquals(at(0), registry.state(new Address(1)).time());
    assertEquals(List.of(), offlineAt(10));
  }

  @Test
  void noClockTakesANodeOffline() {
    formMesh();
    registry.onClockStep(Duration.ofSeconds(100_000));
    assertEquals(List.of(), offlineAt(100_001));
    // This bridge's clock has stayed behind.
    BridgeStats stats = new BridgeStats(1, 0, 1, Map.of(), at(5000), List.of(), null);
    registry.bridge(new Address(1), true, stats, at(105_000));
    registry.accept(registry.localised(state(1, 1, at(5000))), at(105_000));
    assertEquals(List.of(2, 3, 4, 5), offlineAt(105_001));
  }
}
