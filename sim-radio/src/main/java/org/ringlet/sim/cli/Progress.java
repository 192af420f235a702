package org.ringlet.sim.cli;

import java.io.PrintWriter;

/** A progress bar on standard error, if a person is watching. */
final class Progress implements AutoCloseable {
  private static final int WIDTH = 30;

  private final PrintWriter err;
  private final boolean visible;
  private int shownPercent = -1;

  @SuppressWarnings("SystemConsoleNull") // On Java 17 that is the test for a terminal.
  Progress(PrintWriter err) {
    this.err = err;
    this.visible = System.console() != null;
  }

  synchronized void show(long done, long total) {
    int percent = (int) (100.0 * (double) done / (double) total);
    if (visible && percent != shownPercent) {
      shownPercent = percent;
      int filled = percent * WIDTH / 100;
      err.print("\r[" + "#".repeat(filled) + " ".repeat(WIDTH - filled) + "] " + percent + "%");
      err.flush();
    }
  }

  @Override
  public synchronized void close() {
    if (shownPercent >= 0) {
      err.print("\r" + " ".repeat(WIDTH + 8) + "\r");
      shownPercent = -1;
      err.flush();
    }
  }
}
