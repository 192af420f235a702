package org.ringlet.gateway;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.CollectorStats;
import org.ringlet.gateway.mqtt.Topics;
import org.ringlet.gateway.store.History;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Reading;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.TreeReport;

class BridgeTest {
  private static final Address NODE = new Address(5);
  private static final String READ = "{\"id\": \"%s\", \"path\": \"/info\"}";
  private static final String DOSE = "{\"id\": \"x\", \"method\": \"POST\", \"path\": \"/dose\"}";
  private static Rig rig;

  @TempDir Path data;
  private final String network = "n" + UUID.randomUUID();
  private final Topics topics = new Topics(network);
  private final Rig.Root root = new Rig.Root(1);

  @BeforeAll
  static void startBroker() throws Exception {
    rig = new Rig();
  }

  @AfterAll
  static void stopBroker() throws Exception {
    rig.close();
  }

  private Gateway gateway(int spoolReadings, boolean receipts) throws IOException {
    Directory names = new Directory(List.of(new Directory.Entry(NODE, "a/b#", null)));
    return new Gateway(
        rig.config(
            network,
            data,
            names,
            new GatewayConfig.Bridging(spoolReadings, receipts, 0, List.of()),
            null));
  }

  private void bridge(Gateway gateway, Rig.Root node) throws Exception {
    String stats = topics.gateway(node.mesh.address(), "status");
    int before = rig.heard(stats).size();
    gateway.bridge(node.mesh, node, node, null);
    rig.await(stats, before + 1);
  }

  @Test
  void readingsOutliveTheBridgeAndWaitForACollectorsReceipt() throws Exception {
    try (Gateway first = gateway(3, true)) {
      bridge(first, root);
      for (int sequence = 0; sequence < 3; sequence++) {
        assertTrue(root.offer(Samples.raw(5, sequence, 20)));
      }
      rig.await(topics.node(NODE, "reading/air"), 3);
      assertFalse(root.offer(Samples.raw(5, 3, 20)), "the broker's word empties no spool");
    }
    try (Gateway second = gateway(3, true)) {
      bridge(second, root);
      Collector collector = second.collect(null);
      Await.until("room in the spool", () -> root.offer(Samples.raw(5, 3, 20)));
      Await.until("four readings", () -> rows(collector) == 4);
    }
  }

  private static long rows(Collector collector) throws IOException {
    StringWriter csv = new StringWriter();
    collector
        .history()
        .writeReadingsCsv(new History.Range(null, Instant.EPOCH, Instant.now()), csv);
    return csv.toString().lines().count() - 1;
  }

  @Test
  void withoutReceiptsTheBrokersWordIsEnough() throws Exception {
    try (Gateway gateway = gateway(1, false)) {
      bridge(gateway, root);
      assertTrue(root.offer(Samples.raw(5, 0, 20)));
      Await.until("room in the spool", () -> root.offer(Samples.raw(5, 1, 20)));
    }
  }

  @Test
  void aCommandRunsOnceOnTheGatewayThatHeardTheNodeAndThenOnAnother() throws Exception {
    Rig.Root near = new Rig.Root(2);
    String answers = topics.node("a/b#", "answer");
    try (Gateway far = gateway(9, true)) {
      bridge(far, root);
      try (Gateway second = gateway(9, true)) {
        bridge(second, near);
        near.report(5, Samples.report(1, 0, false, 2));
        rig.await(topics.node(NODE, "state"), 1);
        rig.publish(topics.node("a/b#", "command"), READ.formatted("x"), false);
        assertEquals(
            "{\"v\":1,\"id\":\"x\",\"status\":\"unreachable\"}", rig.await(answers, 1).get(0));
        rig.publish(topics.node("a/b#", "command"), READ.formatted("x"), false);
        rig.await(answers, 2);
      }
      rig.await(topics.gateway(new Address(2), "status"), 2);
      rig.publish(topics.node("a/b#", "command"), READ.formatted("y"), false);
      assertEquals(3, rig.await(answers, 3).size());
    }
    assertEquals(List.of(NODE), List.copyOf(near.called));
    assertEquals(List.of(NODE), List.copyOf(root.called));
  }

  @Test
  void retainedCommandsAreIgnoredAndAFloodIsRefusedWithAReason() throws Exception {
    rig.publish(topics.node(new Address(6), "command"), READ.formatted("old"), true);
    rig.publish(topics.node(new Address(6), "set/valve"), "1", true);
    try (Gateway gateway = gateway(9, true)) {
      bridge(gateway, root);
      long startNs = System.nanoTime();
      for (int i = 0; i < 60; i++) {
        rig.publish(topics.node(NODE, "command"), READ.formatted(i), false);
      }
      List<String> answers = rig.await(topics.node(NODE, "answer"), 60);
      long earned = Duration.ofNanos(System.nanoTime() - startNs).toSeconds() / 10;
      assertTrue(
          root.called.size() >= 4 && root.called.size() <= 4 + earned, root.called.size() + " ran");
      assertEquals(
          60 - root.called.size(),
          answers.stream().filter(each -> each.contains("over_budget")).count());
      assertEquals(Set.of(NODE), Set.copyOf(root.called));
    }
  }

  @Test
  void aCommandForALeafRunsWhereItChecksInAndNotAgainAtTheGatewayThatTookIt() throws Exception {
    Rig.Root other = new Rig.Root(2);
    // A POST that has timed out is not repeated, so this ends the command.
    other.result = CoapAnswer.TIMED_OUT;
    String answers = topics.node(NODE, "answer");
    String entry = topics.node(NODE, "queue/x");
    try (Gateway second = gateway(9, true)) {
      bridge(second, other);
      try (Gateway first = gateway(9, true)) {
        bridge(first, root);
        root.report(5, Samples.checkIn(1, 3500, 1));
        rig.await(topics.node(NODE, "state"), 1);
        rig.publish(topics.node(NODE, "command"), DOSE, false);
        assertTrue(rig.await(answers, 1).get(0).contains("\"status\":\"queued\""));
        Await.until(
            "both to wait", () -> root.awaited.contains(NODE) && other.awaited.contains(NODE));
      }
      Await.until(
          "an attempt",
          () -> {
            other.report(5, Samples.checkIn(2, 3500, 2));
            return !other.called.isEmpty();
          });
      assertTrue(rig.await(answers, 2).get(1).contains("timed_out"));
      Await.until("the leaf's release", other.awaited::isEmpty);
      try (Gateway first = gateway(9, true)) {
        bridge(first, root);
        Await.until("a cleared topic", () -> rig.heard(entry).contains(""));
      }
    }
    assertEquals(List.of(), List.copyOf(root.called));
    assertEquals(1, other.called.size());
    assertEquals(2, rig.heard(answers).size());
    assertFalse(root.askedForReport.contains(NODE) || other.askedForReport.contains(NODE));
  }

  @Test
  void commandsThatMayWaitAllRunWithinTheBudget() throws Exception {
    root.result = CoapAnswer.TIMED_OUT;
    // So many a minute allow a burst of 32.
    GatewayConfig.Bridging budget = new GatewayConfig.Bridging(9, true, 1200, List.of());
    try (Gateway gateway = new Gateway(rig.config(network, data, Directory.EMPTY, budget, null))) {
      bridge(gateway, root);
      String waiting = DOSE.replace("{", "{\"expires_in\": \"10m\", ");
      for (int node = 100; node < 150; node++) {
        rig.publish(topics.node(new Address(node), "command"), waiting, false);
      }
      for (int node = 100; node < 150; node++) {
        String last = rig.await(topics.node(new Address(node), "answer"), 2).get(1);
        assertTrue(last.contains("timed_out"), last);
      }
      assertEquals(50, root.called.size());
      rig.publish(topics.node(NODE, "command"), waiting.replace("10m", "soon"), false);
      assertTrue(rig.await(topics.node(NODE, "answer"), 1).get(0).contains("is not a duration"));
    }
  }

  @Test
  void aWrongCommandIsAnsweredToo() throws Exception {
    try (Gateway gateway = gateway(9, true)) {
      bridge(gateway, root);
      rig.publish(topics.node(NODE, "command"), "{oops", false);
      rig.publish(topics.node(NODE, "command"), "{\"id\": 7, \"method\": \"EAT\"}", false);
      rig.publish(topics.node("nobody", "command"), READ.formatted("z"), false);
      List<String> answers = rig.await(topics.node(NODE, "answer"), 2);
      assertTrue(answers.get(0).contains("bad_request"), answers.get(0));
      assertTrue(
          answers.get(1).contains("\"id\":\"7\",\"status\":\"bad_request\""), answers.get(1));
      assertTrue(
          rig.await(topics.node("nobody", "answer"), 1).get(0).contains("no node has this name"));
    }
  }

  @Test
  void nodesThatAreSpokenOfAreAskedForTheirReports() throws Exception {
    try (Gateway gateway = gateway(9, true)) {
      bridge(gateway, root);
      root.report(5, Samples.report(1, 0, false, 1, 6));
      Await.until("a request to node 6", () -> root.askedForReport.contains(new Address(6)));
      assertFalse(root.askedForReport.contains(NODE));
    }
  }

  @ParameterizedTest
  @CsvSource({"valves, valves", "caf\u00e9, cafe\u0301"})
  void aGroupsCommandRunsOnceNamesTheMissingAndIsUnderTheBudget(String joined, String typed)
      throws Exception {
    try (Gateway gateway = gateway(3, true)) {
      bridge(gateway, root);
      TreeReport trees =
          new TreeReport(
              new NodeState.Widest(false, 900, Optional.empty()),
              Map.of(),
              List.of(new NodeState.Group(7, Optional.of(joined), true, Optional.empty())));
      root.report(
          5,
          new Report(
              1,
              1,
              100,
              600,
              false,
              Optional.empty(),
              Optional.empty(),
              Optional.empty(),
              NodeState.Status.CONNECTED,
              4,
              0,
              0,
              List.of(),
              Map.of(TreeReport.EXTENSION, trees.toBytes())));
      assertTrue(rig.await(topics.node(NODE, "state"), 1).get(0).contains("\"flow_bps\":900"));

      List<String> ids = List.of("1", "1", "2", "3", "4", "5");
      List<String> answers = List.of();
      for (String id : ids) {
        rig.publish(topics.group(typed, "command"), READ.formatted(id), false);
        answers = rig.await(topics.group(typed, "answer"), answers.size() + 1);
        // The bridge has heard its own answer once it has answered a later message.
        int refusals = rig.heard(topics.group("sync", "answer")).size();
        rig.publish(topics.group("sync", "command"), "?", false);
        rig.await(topics.group("sync", "answer"), refusals + 1);
      }
      assertTrue(
          answers.get(0).contains("\"missing\":[{\"address\":\"00000005\",\"name\":\"a/b#\"}]"),
          answers.get(0));
      assertEquals(answers.get(0), answers.get(1));
      assertTrue(answers.get(5).contains("over_budget"), answers.get(5));
      assertEquals(
          answers.stream().distinct().filter(each -> each.contains("timed_out")).count(),
          root.called.size());
    }
  }

  @Test
  void aCollectorThatStaysAwayLosesBeforeTheSpoolIsFull() throws Exception {
    try (Gateway gateway = gateway(20, true)) {
      bridge(gateway, root);
      rig.publish(topics.collector("0000dead", "stats"), new CollectorStats(1, 0, true), false);
      Collector collector = gateway.collect(null);
      for (int sequence = 0; sequence < 40; sequence++) {
        Reading reading = Samples.raw(5, sequence, 20);
        Await.until("room in the spool", () -> rows(collector) >= 0 && root.offer(reading));
      }
      Await.until("every reading", () -> rows(collector) == 40);
    }
  }

  @Test
  void aCollectorOfTheReleaseIsServedOnTheTopicsThatItKnows() throws Exception {
    try (Gateway gateway = gateway(1, true)) {
      bridge(gateway, root);
      assertTrue(root.offer(Samples.raw(5, 0, 20)));
      rig.await(topics.node(NODE, "reading/air"), 1);
      rig.publish(topics.collectorStatus(), "online", true);
      rig.await(topics.node(NODE, "reading/air"), 2);
      rig.publish(
          topics.gateway(root.mesh.address(), "receipt"),
          "{\"v\":1,\"ids\":[\"00000005-00000009-0\"]}",
          false);
      Await.until("room in the spool", () -> root.offer(Samples.raw(5, 1, 20)));
    }
  }
}
