package org.ringlet.gateway.clock;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;

/** Reads the wall clock, and notices when it has been set. One thread at a time uses it. */
public final class WallClock {
  /** Less than this is drift, or a correction that matters to no reading. */
  public static final Duration TOLERANCE = Duration.ofSeconds(10);

  private static final Path UPTIME = Path.of("/proc/uptime");

  /** systemd-timesyncd touches it at each answer from a time server, at most 35 minutes apart. */
  private static final Path SYNCHRONISED = Path.of("/run/systemd/timesync/synchronized");

  private static final Duration SYNCHRONISED_FOR = Duration.ofHours(1);

  /**
   * One look at the clock.
   *
   * @param step by how much it has been set since the last look; usually zero
   */
  public record Tick(Instant now, Duration step) {}

  private long lastMs = System.currentTimeMillis();
  private long lastNs = System.nanoTime();
  private long lastSuspendedMs = suspendedMs();

  public Tick read() {
    long beforeNs;
    long nowMs;
    do {
      beforeNs = System.nanoTime();
      nowMs = System.currentTimeMillis();
      // A stall between the two clocks would look like a step.
    } while (System.nanoTime() - beforeNs > TOLERANCE.toNanos() / 10);
    long stepMs = nowMs - lastMs - (beforeNs - lastNs) / 1_000_000;
    lastMs = nowMs;
    lastNs = beforeNs;
    if (Math.abs(stepMs) > TOLERANCE.toMillis()) {
      long suspendedMs = suspendedMs();
      stepMs -= suspendedMs - lastSuspendedMs;
      lastSuspendedMs = suspendedMs;
    }
    return new Tick(
        Instant.ofEpochMilli(nowMs),
        Duration.ofMillis(Math.abs(stepMs) > TOLERANCE.toMillis() ? stepMs : 0));
  }

  /** Java's steady clock stands still while a laptop sleeps, and the kernel's uptime does not. */
  private static long suspendedMs() {
    try {
      double uptimeS = Double.parseDouble(Files.readString(UPTIME).split(" ", 2)[0]);
      return (long) (1000 * uptimeS) - System.nanoTime() / 1_000_000;
    } catch (IOException | NumberFormatException notLinux) {
      return 0;
    }
  }

  /** Whether a time server has lately vouched for this time. */
  public static boolean isSynchronised(Instant now) {
    long touchedMs = SYNCHRONISED.toFile().lastModified();
    return touchedMs != 0 && Math.abs(now.toEpochMilli() - touchedMs) < SYNCHRONISED_FOR.toMillis();
  }
}
