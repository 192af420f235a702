package org.ringlet.node.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.ringlet.hal.Threads;

/**
 * Runs two throw-away nodes on loopback until one answers the other, so that the JVM can list the
 * classes that a node needs. {@code packaging/make-archive} puts those in a class-data archive.
 */
public final class TrainingRun {
  private static final int MAX_PINGS = 300;
  private static final long PING_INTERVAL_MS = 200;

  /** Reading it has no effect on the board, and where there is none it fails harmlessly. */
  private static final String SENSOR =
      """
      [[sensor]]
      name = "cpu"
      type = "cpu-temperature"
      every = "1s"
      """;

  private TrainingRun() {}

  /** Takes an empty folder to work in. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Path network = Path.of(args[0], "rehearsal");
    if (ringlet("provision", network.toString(), "--node", "one,two") != 0) {
      System.exit(1);
    }
    String one = network.resolve("one/node.toml").toString();
    String two = network.resolve("two/node.toml").toString();
    Files.writeString(Path.of(one), SENSOR, StandardOpenOption.APPEND);
    Threads.daemon("one", () -> ringlet("node", "--config", one)).start();
    Threads.daemon("two", () -> ringlet("node", "--config", two)).start();
    // Without an answer the list is only shorter, and an archive is still worth having.
    for (int ping = 0; ping < MAX_PINGS; ping++) {
      Thread.sleep(PING_INTERVAL_MS);
      if (ringlet("ping", "two", "--count", "1", "--timeout", "200ms", "--config", one) == 0) {
        break;
      }
    }
    System.exit(ringlet("status", "--config", one));
  }

  private static int ringlet(String... words) {
    PrintWriter out = new PrintWriter(System.err, true, StandardCharsets.UTF_8);
    return Main.run(out, out, words);
  }
}
