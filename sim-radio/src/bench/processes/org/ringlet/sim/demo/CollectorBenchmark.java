package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;

/**
 * Offers a collector process the messages of 10,000 nodes through Mosquitto, at a steady rate, and
 * prints how it kept up. It runs only when named; {@code -Drate} and {@code -Dseconds} change it.
 */
class CollectorBenchmark {
  private static final int SIDE = 100;
  private static final int NODES = SIDE * SIDE;

  /** One round of messages in so many is of states; the others are of readings. */
  private static final int ROUNDS_PER_STATE = 5;

  @TempDir Path folder;

  @Test
  void tenThousandNodes() throws Exception {
    int rate = Integer.getInteger("rate", 5000);
    int total = rate * Integer.getInteger("seconds", 60);
    int port = Programs.freePort();
    Files.writeString(
        folder.resolve("collector.toml"),
        "[http]\nport = 0\n[mqtt]\nurl = 'mqtt://127.0.0.1:" + port + "'");
    try (Programs programs = new Programs(folder)) {
      // A collector that falls behind shows as a late finish, and not as the broker's drops.
      programs.mosquitto(
          port, "allow_anonymous true\nmax_queued_messages 0\nmax_inflight_messages 1000");
      Programs.Running collector =
          programs.ringlet("gateway", "--config", "collector.toml", "--only", "collector");
      String url = collector.await("Dashboard: (\\S+)");
      collector.await("collector: connected");
      Duration cpuBefore = collector.process().info().totalCpuDuration().orElseThrow();
      long startNs = System.nanoTime();
      try (Grid grid = new Grid(port, "default", SIDE, SIDE)) {
        for (int i = 0; i < total; i++) {
          long earlyNs = startNs + i * 1_000_000_000L / rate - System.nanoTime();
          if (earlyNs > 5_000_000) {
            LockSupport.parkNanos(earlyNs);
          }
          if (i / NODES % ROUNDS_PER_STATE == 0) {
            grid.publishState(i % NODES, "node " + i % NODES, i / NODES);
          } else {
            grid.publishReading(i % NODES, i / NODES);
          }
        }
      }
      double offeredS = (System.nanoTime() - startNs) / 1e9;
      Await.until("every message", () -> accepted(url) >= total);
      double takenS = (System.nanoTime() - startNs) / 1e9;
      Duration cpu = collector.process().info().totalCpuDuration().orElseThrow().minus(cpuBefore);
      assertEquals(total, accepted(url));
      assertEquals(NODES, Programs.metric(url, "node_up{"));
      String peak =
          Files.readAllLines(Path.of("/proc/" + collector.process().pid() + "/status")).stream()
              .filter(line -> line.startsWith("VmHWM"))
              .findFirst()
              .orElseThrow();
      System.out.printf(
          "%d messages offered in %.1f s and stored in %.1f s: %.0f a second%n",
          total, offeredS, takenS, total / takenS);
      System.out.printf(
          "collector: %.0f us of CPU a message, at most %d MB resident; load average %.1f%n",
          cpu.toNanos() / 1e3 / total,
          Long.parseLong(peak.replaceAll("\\D", "")) * 1024 / 1_000_000,
          ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage());
    }
  }

  /** It reads no further than the counter, which comes before the series of every node. */
  private static long accepted(String url) throws Exception {
    try (Stream<String> lines =
        Programs.HTTP
            .send(
                HttpRequest.newBuilder(URI.create(url + "/metrics")).build(),
                HttpResponse.BodyHandlers.ofLines())
            .body()) {
      return Long.parseLong(
          lines
              .filter(line -> line.contains("\"accepted\""))
              .findFirst()
              .orElseThrow()
              .replaceAll("\\D", ""));
    }
  }
}
