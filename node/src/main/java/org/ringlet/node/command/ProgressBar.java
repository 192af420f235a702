package org.ringlet.node.command;

import java.io.PrintWriter;
import java.util.Locale;

/** One line of a terminal, redrawn in place. */
final class ProgressBar {
  private static final int CELLS = 24;
  private static final int LINE_CHARS = 78;

  private final PrintWriter terminal;
  private boolean drawn;

  ProgressBar(PrintWriter terminal) {
    this.terminal = terminal;
  }

  void draw(long doneBytes, long totalBytes, long rateBps) {
    String line = "waiting for the node";
    if (rateBps > 0 && totalBytes > 0) {
      int full = (int) (CELLS * doneBytes / totalBytes);
      long leftS = (totalBytes - doneBytes) * 8 / rateBps;
      line =
          String.format(
              Locale.ROOT,
              "[%s%s] %3d%% of %.1f kB, %.1f kbit/s, %d:%02d left",
              "#".repeat(full),
              "-".repeat(CELLS - full),
              100 * doneBytes / totalBytes,
              totalBytes / 1e3,
              rateBps / 1e3,
              leftS / 60,
              leftS % 60);
    }
    show(line);
    drawn = true;
  }

  void clear() {
    if (drawn) {
      show("");
    }
    drawn = false;
  }

  private void show(String line) {
    terminal.print(line + " ".repeat(Math.max(0, LINE_CHARS - line.length())) + "\r");
    terminal.flush();
  }
}
