package org.ringlet.node.daemon;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.config.LeafSettings;
import org.ringlet.node.install.BoardInstaller;
import org.tinylog.Logger;

/**
 * Ends each wake of a leaf that sleeps. If the power stays on, because there is no command to cut
 * it or that has failed, the leaf rests with its radios closed and wakes again by itself.
 */
public final class Wakes {
  /** Tells the owner's command how many seconds remain until the next wake. */
  private static final String SLEEP_VARIABLE = "RINGLET_SLEEP_S";

  private static final Duration COMMAND_LIMIT = Duration.ofMinutes(1);

  private Wakes() {}

  /**
   * Waits for the end of a wake that has just begun, closes the node, and waits for the next. It
   * returns at once if the node is to restart.
   */
  public static void finish(RunningNode node, LeafSettings leaf, BoardInstaller installer)
      throws InterruptedException {
    long nextWakeNs = System.nanoTime() + leaf.wakesEvery().toNanos();
    CompletableFuture<Boolean> over = new CompletableFuture<>();
    node.finishWake(leaf, over::complete);
    CompletableFuture.anyOf(over, installer.restart()).join();
    installer.settle();
    if (over.getNow(false)) {
      installer.sleepThroughMove();
    }
    // It must not sleep by settings that are unproven, or it might never wake.
    installer.rollBack("its wake ended before it had reached a gateway");
    if (installer.restart().isDone()) {
      return;
    }
    boolean complete = over.join();
    NodeState last = node.mesh().state();
    node.close();
    if (complete) {
      Logger.info("All is delivered, after {} ms awake", last.uptime().toMillis());
    } else {
      Logger.warn(
          "Going to sleep at the limit of {} s awake; {} readings wait for the next wake",
          last.uptime().toSeconds(),
          last.outbox());
    }
    if (!leaf.powerOff().isEmpty()) {
      powerOff(leaf.powerOff(), Duration.ofNanos(nextWakeNs - System.nanoTime()));
    }
    TimeUnit.NANOSECONDS.sleep(nextWakeNs - System.nanoTime());
  }

  private static void powerOff(List<String> command, Duration sleep) throws InterruptedException {
    ProcessBuilder builder = new ProcessBuilder(command).inheritIO();
    builder.environment().put(SLEEP_VARIABLE, Long.toString(Math.max(1, sleep.toSeconds())));
    try {
      Process process = builder.start();
      // One that hangs must not cost a wake.
      long limitS = Math.max(1, Math.min(COMMAND_LIMIT.toSeconds(), sleep.toSeconds()));
      if (!process.waitFor(limitS, TimeUnit.SECONDS)) {
        process.destroyForcibly();
        Logger.warn("power_off has not ended within {} s", limitS);
      } else if (process.exitValue() != 0) {
        Logger.warn("power_off has ended with status {}", process.exitValue());
      }
    } catch (IOException e) {
      Logger.warn("power_off cannot be run: {}", e.getMessage());
    }
  }
}
