package org.ringlet.sim.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.service.Sample;

/**
 * Runs a gateway for 50 sensors at five minutes, in real time, with its state on an ext4 file
 * system of its own, and prints what that wrote. It needs root, and runs only when named; {@code
 * -Dminutes} changes its length, and {@code -Dmount} the options of the mount.
 */
class CardWritesBenchmark {
  static final int SENSORS = 50;
  static final Duration INTERVAL = Duration.ofMinutes(5);
  private static final Duration SETTLING = Duration.ofMinutes(1);
  private static final int SECTOR_BYTES = 512;
  static final long READINGS_A_DAY = SENSORS * Duration.ofDays(1).dividedBy(INTERVAL);

  /**
   * SQLite's log grows for some six hours after a start, and is overwritten from then on. This
   * brings it to that length; {@code -Dfresh=true} measures those first hours instead.
   */
  private static final String FILL_THE_LOG =
      "CREATE TABLE ballast AS SELECT zeroblob(8 << 20); DROP TABLE ballast; PRAGMA wal_checkpoint(RESTART)";

  /**
   * Writes back what the gateway leaves unsynced, which is SQLite's index of its log, when a kernel
   * with Linux's defaults would. Machines differ in that, and a slower one would flatter the
   * result.
   */
  private static final class Flusher {
    private static final Duration DIRTY_EXPIRY = Duration.ofSeconds(30);
    private static final Duration WAKE_INTERVAL = Duration.ofSeconds(5);

    private final Programs programs;
    private final Path index;
    private Instant nextWake = Instant.now();
    private Instant cleanAt;
    private Instant dirtyAt;

    Flusher(Programs programs, Programs.Running gateway, Path state) throws Exception {
      this.programs = programs;
      index =
          Path.of("/proc/" + gateway.process().pid() + "/root" + state, "gateway/history.db-shm");
      flush();
    }

    private void flush() throws Exception {
      programs.run("sync", "--file-system", index);
      cleanAt = Files.getLastModifiedTime(index).toInstant();
      dirtyAt = null;
    }

    void runUntil(Instant end) throws Exception {
      for (; nextWake.isBefore(end); nextWake = nextWake.plus(WAKE_INTERVAL)) {
        sleepUntil(nextWake);
        Instant modified = Files.getLastModifiedTime(index).toInstant();
        if (dirtyAt == null && !modified.equals(cleanAt)) {
          dirtyAt = modified;
        } else if (dirtyAt != null && nextWake.isAfter(dirtyAt.plus(DIRTY_EXPIRY))) {
          flush();
        }
      }
      sleepUntil(end);
    }

    private static void sleepUntil(Instant time) throws InterruptedException {
      Thread.sleep(Math.max(0, Duration.between(Instant.now(), time).toMillis()));
    }
  }

  @TempDir Path folder;

  /** What the process has given the file system to write, in whole pages. */
  static long writtenBytes(Programs.Running program) throws IOException {
    String io = Files.readString(Path.of("/proc/" + program.process().pid() + "/io"));
    return Long.parseLong(io.replaceFirst("(?s).*\nwrite_bytes: (\\d+).*", "$1"));
  }

  static long deviceBytes(Path statistics) throws IOException {
    return SECTOR_BYTES * Long.parseLong(Files.readString(statistics).strip().split(" +", -1)[6]);
  }

  /** Wraps a command. The mount, and with it the loop device, ends with that. */
  private static List<Object> withCard(Programs programs, Path mountPoint) throws Exception {
    programs.run(
        "mkfs.ext4",
        "-q",
        "-b",
        4096,
        "-E",
        "lazy_itable_init=0,lazy_journal_init=0",
        "card",
        "2G"); // On a much smaller one, the gateway would raise its alert about the disk.
    return List.of(
        "unshare",
        "--mount",
        "sh",
        "-c",
        "mount -o \"$1\" card \"$0\" && shift && exec \"$@\"",
        mountPoint,
        "loop," + System.getProperty("mount", "noatime"));
  }

  private static Path statistics(Programs programs) throws Exception {
    String device = programs.run("losetup", "-n", "-O", "NAME", "-j", "card");
    return Path.of(device.replace("/dev/", "/sys/block/"), "stat");
  }

  static byte[] sample(int number) {
    List<Measurement> air =
        List.of(
            new Measurement("temperature", number / 10.0, "Cel"),
            new Measurement("humidity", 50, "%RH"));
    return new Sample(Sample.Kind.SENSOR, "air", air, "").toBytes();
  }

  @Test
  void aDayOfAnAgedHistory() throws Exception {
    try (Programs programs = new Programs(folder)) {
      Path state = Files.createDirectory(folder.resolve("state"));
      List<Object> words = new ArrayList<>(withCard(programs, state));
      words.addAll(
          List.of(
              Path.of(System.getProperty("java.home"), "bin", "java"),
              "-cp",
              System.getProperty("java.class.path"),
              AgedHistory.class.getName(),
              state));
      Programs.Running history = programs.start(words.toArray());
      history.await("filled");
      Path statistics = statistics(programs);
      long before = deviceBytes(statistics);
      history.process().getOutputStream().write((statistics + "\n").getBytes(UTF_8));
      history.process().getOutputStream().flush();
      long upkeep = Long.parseLong(history.await("done with (\\d+) bytes"));
      long written = deviceBytes(statistics) - before;
      print("the history's file system", written, READINGS_A_DAY);
      print("checkpoints, filing and pruning", upkeep, READINGS_A_DAY);
      assertTrue(written < 200_000_000, written + " bytes");
    }
  }

  @Test
  void fiftySensors() throws Exception {
    List<String> names = IntStream.range(0, SENSORS).mapToObj(i -> "n" + i).toList();
    List<RunningNode> nodes = new ArrayList<>();
    try (Farm farm = new Farm(folder, "--gateway barn --node " + String.join(",", names))) {
      farm.useFreePorts("barn", 0);
      Path state = Files.createDirectory(farm.config("barn").resolveSibling("state"));
      Programs.Running gateway =
          farm.start("gateway", "barn", withCard(farm.programs, state).toArray());
      String dashboard = Farm.dashboard(gateway);
      Path statistics = statistics(farm.programs);
      for (String name : names) {
        nodes.add(farm.startHere(name));
      }
      Await.until("the mesh", () -> Programs.metric(dashboard, "node_up{") == SENSORS + 1);
      // A device's first reading also writes a row for the device, which no later day does.
      nodes.forEach(node -> node.mesh().submitReading(Ports.SENSOR, sample(0)));
      if (!Boolean.getBoolean("fresh")) {
        assertEquals("0", sql(farm, gateway, state, FILL_THE_LOG).substring(0, 1));
      }
      Thread.sleep(SETTLING.toMillis());

      long readings =
          Duration.ofMinutes(Integer.getInteger("minutes", 20))
              .multipliedBy(SENSORS)
              .dividedBy(INTERVAL);
      long seed = Long.getLong("seed", 1);
      System.out.println("seed " + seed);
      long[] phasesMs = new Random(seed).longs(SENSORS, 0, INTERVAL.toMillis()).sorted().toArray();
      Instant start = Instant.now();
      Flusher flusher = new Flusher(farm.programs, gateway, state);
      long processBefore = writtenBytes(gateway);
      long deviceBefore = deviceBytes(statistics);
      for (int i = 0; i < readings; i++) {
        flusher.runUntil(
            start.plus(INTERVAL.multipliedBy(i / SENSORS)).plusMillis(phasesMs[i % SENSORS]));
        nodes.get(i % SENSORS).mesh().submitReading(Ports.SENSOR, sample(i));
      }
      flusher.runUntil(Instant.now().plusSeconds(30));
      print("the gateway", writtenBytes(gateway) - processBefore, readings);
      print("the file system", deviceBytes(statistics) - deviceBefore, readings);
      // Read beside the gateway, since a question to it would have it store what waits.
      String stored =
          sql(
              farm,
              gateway,
              state,
              "SELECT count(DISTINCT reading_id), max(stored_ms - time_ms) FROM reading");
      System.out.println("readings stored, and the longest wait in ms: " + stored);
      // On a starved machine links come and go, and each change is stored too.
      System.out.println(
          "changes of topology meanwhile: "
              + sql(
                  farm,
                  gateway,
                  state,
                  "SELECT count(*) FROM topology WHERE time_ms > " + start.toEpochMilli()));
      assertTrue(stored.startsWith(readings + SENSORS + "|"), stored);
    } finally {
      nodes.forEach(RunningNode::close);
    }
  }

  private static String sql(Farm farm, Programs.Running gateway, Path state, String statements)
      throws Exception {
    return farm.programs.run(
        "nsenter",
        "-m",
        "-t",
        gateway.process().pid(),
        "sqlite3",
        "-cmd",
        ".timeout 10000",
        state + "/gateway/history.db",
        statements);
  }

  private static void print(String who, long bytes, long readings) {
    System.out.printf(
        "%s wrote %d bytes a reading: %d MB a day%n",
        who, bytes / readings, bytes * READINGS_A_DAY / readings / 1_000_000);
  }
}
