package org.ringlet.node.daemon;

import java.io.IOException;
import java.time.Duration;
import java.util.ServiceConfigurationError;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.Threads;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.install.BoardInstaller;
import org.ringlet.node.install.BoardInstaller.Restart;
import org.ringlet.node.text.BadInputException;
import org.tinylog.Logger;

/**
 * Runs a daemon, and starts it anew whenever an order, a leaf's wake or the owner asks for that.
 */
public final class Supervisor {
  /** A run that has not ended so long after it was told to, hangs. */
  private static final Duration GRACE = Duration.ofSeconds(30);

  /** One run, which returns once {@link BoardInstaller#restart} is complete or a leaf has slept. */
  public interface Run {
    void run(NodeFolder folder, BoardInstaller installer) throws IOException, InterruptedException;
  }

  private Supervisor() {}

  /** Returns when the process is to end, so that its service manager starts it again. */
  public static void supervise(NodeFolder board, Run run) throws IOException, InterruptedException {
    while (true) {
      BoardInstaller installer = new BoardInstaller(board);
      CountDownLatch over = new CountDownLatch(1);
      installer
          .settingsTrial()
          .ifPresent(limit -> Threads.daemon("trial", () -> watch(installer, limit, over)).start());
      try {
        runInForce(board, installer, run);
      } catch (IOException | RuntimeException | LinkageError | ServiceConfigurationError e) {
        if (!installer.rollBack(BoardInstaller.describe(e))) {
          throw e;
        }
      } finally {
        over.countDown();
      }
      installer.settle();
      if (installer.restart().getNow(Restart.NODE) == Restart.PROCESS) {
        return;
      }
    }
  }

  /** Settings that were kept may since have been damaged, or need software that has gone. */
  private static void runInForce(NodeFolder board, BoardInstaller installer, Run run)
      throws IOException, InterruptedException {
    NodeFolder folder = installer.folder();
    try {
      run.run(folder, installer);
    } catch (BadInputException e) {
      if (folder.equals(board) || installer.settingsTrial().isPresent()) {
        throw e;
      }
      Logger.error(
          "Starting from the board's own folder instead of the last order's: {}", e.getMessage());
      run.run(board, installer);
    }
  }

  private static void watch(BoardInstaller installer, Duration limit, CountDownLatch over) {
    try {
      if (!over.await(limit.toSeconds(), TimeUnit.SECONDS)
          && installer.rollBack("it reached no gateway within " + limit.toSeconds() + " s")
          && !over.await(GRACE.toSeconds(), TimeUnit.SECONDS)) {
        Logger.error("The node hangs, so the process ends");
        Runtime.getRuntime().halt(1);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
