package org.ringlet.node.survey;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;

/** Reads ASCII lines in bounded memory. */
final class Lines {
  private static final int MAX_CHARS = 4096;

  private Lines() {}

  /** Runs to the end of the stream. A line that is too long is cut short. */
  static void forEach(InputStream in, Consumer<String> action) throws IOException {
    StringBuilder line = new StringBuilder();
    for (int next = in.read(); next >= 0; next = in.read()) {
      if (next == '\n') {
        action.accept(line.toString().strip());
        line.setLength(0);
      } else if (line.length() < MAX_CHARS) {
        line.append((char) next);
      }
    }
  }
}
