package org.ringlet.node.cli;

import java.io.PrintWriter;

/** One line that is redrawn in place, if a person is watching. */
public final class ProgressBar implements AutoCloseable {
  private static final int CELLS = 24;

  private final PrintWriter terminal;
  private final boolean visible;
  private String shown = "";

  @SuppressWarnings("SystemConsoleNull") // On Java 17 that is the test for a terminal.
  public ProgressBar(PrintWriter terminal) {
    this.terminal = terminal;
    this.visible = System.console() != null;
  }

  public void show(long done, long total) {
    show(done, total, "");
  }

  /** {@code detail} follows the percentage. */
  public void show(long done, long total, String detail) {
    int percent = total > 0 ? (int) (100.0 * (double) done / (double) total) : 0;
    int full = Math.min(CELLS, percent * CELLS / 100);
    draw("[" + "#".repeat(full) + "-".repeat(CELLS - full) + "] " + percent + "% " + detail);
  }

  private synchronized void draw(String line) {
    if (visible && !line.equals(shown)) {
      terminal.print(line + " ".repeat(Math.max(0, shown.length() - line.length())) + "\r");
      terminal.flush();
      shown = line;
    }
  }

  /** Clears the line, so that other text can follow. The bar may be shown again. */
  @Override
  public void close() {
    draw("");
  }
}
