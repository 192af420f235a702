package org.ringlet.node.daemon;

import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.ringlet.hal.Threads;
import org.tinylog.Logger;

/**
 * Tells systemd's watchdog that the service is alive, for as long as it is. If a part hangs or a
 * vital thread has died, no ping is sent, and systemd restarts the service.
 */
public final class Watchdog implements AutoCloseable {
  /** So that one or two pings may be late on a busy board. */
  private static final int PINGS_PER_TIMEOUT = 4;

  private static final int NOTIFY_TIMEOUT_S = 10;

  private final Map<String, BooleanSupplier> parts = new ConcurrentHashMap<>();
  private final CountDownLatch closed = new CountDownLatch(1);

  /** Does nothing unless systemd has asked for it. */
  public static Watchdog start() {
    Watchdog watchdog = new Watchdog();
    String timeoutUs = Objects.toString(System.getenv("WATCHDOG_USEC"), "");
    if (timeoutUs.matches("[1-9]\\d{3,15}") && System.getenv("NOTIFY_SOCKET") != null) {
      watchdog.start(Long.parseLong(timeoutUs) / PINGS_PER_TIMEOUT, Watchdog::notifySystemd);
    }
    return watchdog;
  }

  void start(long intervalUs, Runnable alive) {
    Threads.daemon("watchdog", () -> run(intervalUs, alive)).start();
  }

  /** The check may block for as long as its part hangs. */
  public void watch(String part, BooleanSupplier isAlive) {
    parts.put(part, isAlive);
  }

  private void run(long intervalUs, Runnable alive) {
    try {
      do {
        Threads.firstDeath()
            .or(
                () ->
                    parts.entrySet().stream()
                        .filter(part -> !part.getValue().getAsBoolean())
                        .map(Map.Entry::getKey)
                        .findFirst())
            .ifPresentOrElse(
                part ->
                    Logger.error(
                        "'{}' no longer works; the watchdog will restart the service", part),
                alive);
      } while (!closed.await(intervalUs, TimeUnit.MICROSECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** systemd listens on a Unix datagram socket, which Java cannot open. */
  private static void notifySystemd() {
    try {
      Process notify = new ProcessBuilder("systemd-notify", "WATCHDOG=1").inheritIO().start();
      if (!notify.waitFor(NOTIFY_TIMEOUT_S, TimeUnit.SECONDS)) {
        notify.destroyForcibly();
      }
    } catch (IOException e) {
      Logger.warn("cannot tell systemd's watchdog: {}", e.getMessage());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
