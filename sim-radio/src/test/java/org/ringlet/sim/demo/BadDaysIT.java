package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.daemon.RunningNode;

/** Daemons under wrong clocks, on bad cards and under a watchdog. It needs root, for the mounts. */
@Execution(ExecutionMode.CONCURRENT)
class BadDaysIT {
  @TempDir Path folder;
  private Farm farm;

  @BeforeEach
  void provision() throws IOException {
    farm = new Farm(folder, "--gateway barn --node pond");
    farm.useFreePorts("barn", 0);
  }

  @AfterEach
  void stop() {
    farm.close();
  }

  private static void awaitPage(String url, String text) throws Exception {
    Await.until(text + " at " + url, () -> Programs.get(url).contains(text));
  }

  private static Farm.Timed store(RunningNode node, String dashboard) throws Exception {
    long trueMs = Farm.submitTime(node.mesh());
    awaitPage(dashboard + "/api/readings.csv", "," + trueMs + ",");
    return Farm.times(dashboard).stream()
        .filter(row -> row.trueMs() == trueMs)
        .findAny()
        .orElseThrow();
  }

  private static void stop(Programs.Running daemon) throws InterruptedException {
    daemon.process().destroy();
    assertEquals(0, daemon.process().waitFor());
  }

  /** A first start with a right clock, and then one with this offset. */
  private Programs.Running restartedWith(Duration offset, RunningNode pond) throws Exception {
    Programs.Running first = farm.start("gateway", "barn");
    store(pond, Farm.dashboard(first));
    stop(first);
    farm.setClock("barn", offset);
    return farm.start("gateway", "barn");
  }

  @Test
  void aClockThatIsAYearAheadPrunesNothing() throws Exception {
    try (RunningNode pond = farm.startHere("pond")) {
      String dashboard = Farm.dashboard(restartedWith(Duration.ofDays(365), pond));
      Farm.Timed ahead = store(pond, dashboard);
      assertEquals(2, Farm.times(dashboard).size());
      assertTrue(ahead.flagged() && !ahead.isRight(), ahead.toString());
    }
  }

  @Test
  void readingsUnderAClockThatWasBehindAreCorrected() throws Exception {
    try (RunningNode pond = farm.startHere("pond")) {
      String dashboard = Farm.dashboard(restartedWith(Duration.ofDays(-3), pond));
      Farm.Timed early = store(pond, dashboard);
      assertTrue(early.flagged() && !early.isRight(), early.toString());
      awaitPage(dashboard + "/api/status", "\"clock\"");
      farm.setClock("barn", Duration.ZERO);
      Await.until(
          "the correction", () -> Farm.times(dashboard).stream().allMatch(Farm.Timed::isRight));
      store(pond, dashboard);
      assertEquals(
          List.of(false, true, false),
          Farm.times(dashboard).stream().map(Farm.Timed::flagged).toList());
    }
  }

  @Test
  void aReadingForAPortThatNobodyTakesHoldsUpNoOthers() throws Exception {
    try (RunningNode pond = farm.startHere("pond")) {
      String dashboard = Farm.dashboard(farm.start("gateway", "barn"));
      pond.mesh().submitReading(Mesh.FIRST_USER_PORT, new byte[] {1});
      // More than a node sends ahead of a reading that has no receipt.
      IntStream.range(0, 200).forEach(i -> Farm.submitTime(pond.mesh()));
      Await.until("the readings behind it", () -> Farm.times(dashboard).size() == 200);
      awaitPage(dashboard + "/api/readings.csv", "\"port-16\",\"data\",,\"\",\"AQ==\"");
      awaitPage(dashboard + "/api/status", "Readings come for port 16");
    }
  }

  @Test
  void aGatewayThatStartsAfterItsNodeGetsItsReportAndReadings() throws Exception {
    try (RunningNode pond = farm.startHere("pond")) {
      Farm.submitTime(pond.mesh());
      String dashboard = Farm.dashboard(farm.start("gateway", "barn"));
      // Only a report tells of a node's uplink.
      awaitPage(dashboard + "/api/nodes/pond", "\"uplink\":{");
      awaitPage(dashboard + "/api/nodes/barn", "\"uplink\":{");
      Await.until("the reading", () -> Farm.times(dashboard).size() == 1);
    }
  }

  @Test
  void readingsTakenOnAFullCardOutliveARestartOnceThereIsRoom() throws Exception {
    farm.plugIn("pond", ChaosIT.Ticker.class);
    Programs.Running pond = farm.start("node", "pond", Farm.LOG_THROUGH_PIPE);
    farm.limitFiles(pond, "0");
    pond.await("refused a reading");
    Files.createFile(folder.resolve("quiet"));
    farm.limitFiles(pond, "unlimited");
    stop(pond);
    long taken =
        pond.output().lines().filter(line -> line.matches("(accepted|refused) .*")).count();

    String dashboard = Farm.dashboard(farm.start("gateway", "barn"));
    farm.start("node", "pond");
    Await.until(taken + " readings", () -> Farm.times(dashboard).size() >= taken);
  }

  @Test
  void observersGetTheSafeStateWhenTheirNodeRestarts() throws Exception {
    farm.plugIn("pond");

    String valve = farm.start("gateway", "barn").await("CoAP: (\\S+)") + "/pond/outputs/valve";
    Programs.Running observer;
    try (RunningNode pond = farm.startHere("pond")) {
      Await.until("a link", () -> !pond.mesh().state().neighbours().isEmpty());
      Await.until(
          "the command",
          () -> farm.programs.run("coap-client-notls", "-m", "put", "-e", "on", valve).isEmpty());
      observer =
          farm.programs.start(
              "stdbuf", "-oL", "coap-client-notls", "-s", 600, "-B", 600, "-w", valve);
      observer.await("\"v\":1");
    }
    try (RunningNode pond = farm.startHere("pond")) {
      observer.await("\"v\":0");
      assertTrue(
          pond.mesh().state().uptime().compareTo(pond.mesh().patience().multipliedBy(32)) < 0,
          "not only by the answer's age");
    }
  }

  private static Object[] withMount(String arguments, Path source, Path target) {
    return new Object[] {
      "unshare",
      "--mount",
      "sh",
      "-c",
      "mount " + arguments + " \"$0\" \"$1\" && shift && exec \"$@\"",
      source,
      target
    };
  }

  @Test
  void aNodeOnAReadOnlyCardIsSafeServesAndSaysSo() throws Exception {
    farm.plugIn("pond");
    farm.startHere("pond").close();
    Path card = farm.config("pond").getParent();
    Programs.Running gateway = farm.start("gateway", "barn");
    Programs.Running pond = farm.start("node", "pond", withMount("--bind -o ro", card, card));
    pond.await("valve at 0");
    String dashboard = Farm.dashboard(gateway);
    awaitPage(dashboard + "/api/status", "The card of pond fails (Read-only file system)");
    assertEquals(1, Programs.metric(dashboard, "findings{kind=\"node_storage\"}"));
    farm.programs.run(
        "coap-client-notls",
        "-m",
        "put",
        "-e",
        "on",
        gateway.await("CoAP: (\\S+)") + "/pond/outputs/valve");
    pond.await("valve at 1");
  }

  @Test
  void aDiskThatIsFillingGivesAnAlert() throws Exception {
    Path disk = Files.createDirectory(folder.resolve("disk"));
    farm.append("barn", "[store]\ndirectory = '" + disk + "'\n[alerts]\nafter = '0s'");
    Programs.Running gateway =
        farm.start("gateway", "barn", withMount("-t tmpfs -o size=100m", disk, disk));
    awaitPage(Farm.dashboard(gateway) + "/api/alerts", "The disk with the history has only 9");
  }

  @Test
  void aGatewayOnAReadOnlyCardServesTheMeshAndTakesNoReading() throws Exception {
    Path card = farm.config("barn").getParent();
    Programs.Running gateway = farm.start("gateway", "barn", withMount("--bind -o ro", card, card));
    try (RunningNode pond = farm.startHere("pond")) {
      Farm.submitTime(pond.mesh());
      String dashboard = Farm.dashboard(gateway);
      awaitPage(dashboard + "/api/status", "The spool takes no readings");
      awaitPage(dashboard + "/api/status", "History cannot be written");
      awaitPage(dashboard + "/api/nodes/pond", "\"status\":\"online\"");
      assertEquals(1, pond.mesh().state().outbox());
    }
  }

  @Test
  void aNodeMakesItsOutputsSafeAndThenWaitsForTheRandomPool() throws Exception {
    farm.plugIn("pond");
    Path pool = folder.resolve("pool");
    farm.programs.run("mkfifo", pool);
    try (RandomAccessFile kernel = new RandomAccessFile(pool.toFile(), "rw")) {
      Programs.Running pond =
          farm.start("node", "pond", withMount("--bind", pool, Path.of("/dev/random")));
      pond.await("valve at 0");
      Path threads = Path.of("/proc/" + pond.process().pid() + "/task");
      Await.until(
          "a read of the pool",
          () -> pond.output().contains("is ready") || isReadingAPipe(threads));
      assertFalse(pond.output().contains("is ready"));
      kernel.write(new byte[256]);
      pond.await("is ready");
    }
  }

  private static boolean isReadingAPipe(Path threads) throws IOException {
    try (Stream<Path> all = Files.list(threads)) {
      for (Path thread : all.toList()) {
        if (Files.readString(thread.resolve("wchan")).contains("pipe_read")) {
          return true;
        }
      }
    } catch (NoSuchFileException ended) {
      return false;
    }
    return false;
  }

  @Test
  void theGatewayTellsTheWatchdog() throws Exception {
    Path socket = folder.resolve("notify");
    Programs.Running systemd = farm.programs.start("socat", "-u", "UNIX-RECV:" + socket, "-");
    Await.until("the socket", () -> Files.exists(socket));
    Programs.Running gateway =
        farm.start("gateway", "barn", "NOTIFY_SOCKET=" + socket, "WATCHDOG_USEC=2000000");
    gateway.await("is ready");
    int before = systemd.output().split("WATCHDOG=1", -1).length;
    Await.until("another word", () -> systemd.output().split("WATCHDOG=1", -1).length > before + 1);
  }

  /** CardWritesBenchmark measures this at the real pace, and below the file system. */
  @Test
  void aReadingCostsTheCardLessThanItsShareOf200MegabytesADay() throws Exception {
    int readings = 100;
    try (RunningNode pond = farm.startHere("pond")) {
      Programs.Running gateway = farm.start("gateway", "barn");
      String dashboard = Farm.dashboard(gateway);
      store(pond, dashboard);
      long before = CardWritesBenchmark.writtenBytes(gateway);
      for (int i = 1; i <= readings; i++) {
        Farm.submitTime(pond.mesh());
        Thread.sleep(100);
      }
      Await.until("the readings", () -> Farm.times(dashboard).size() == readings + 1);
      long each = (CardWritesBenchmark.writtenBytes(gateway) - before) / readings;
      System.out.println(each + " bytes written for each reading");
      assertTrue(each < 200_000_000 / CardWritesBenchmark.READINGS_A_DAY, each + " bytes");
    }
  }
}
