package org.ringlet.node.daemon;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.tinylog.core.LogEntry;
import org.tinylog.core.LogEntryValue;
import org.tinylog.writers.Writer;

/** Keeps the process's last warnings and errors for {@code ringlet logs}. tinylog makes it. */
public final class RecentWarnings implements Writer {
  /** All of them take a few seconds on LoRa. */
  private static final int MAX_LINES = 12;

  private static final int MAX_LINE_CHARS = 160;

  /** By their text, so that one which repeats pushes no other out. Their times are monotonic. */
  private static final Map<String, Long> LINES = new LinkedHashMap<>();

  public RecentWarnings(Map<String, String> unusedProperties) {}

  /** Oldest first, each with its age, since a board's clock is a guess. */
  static String text() {
    StringBuilder text = new StringBuilder();
    synchronized (LINES) {
      LINES.forEach(
          (line, atNs) ->
              text.append(
                  "%d s ago: %s\n"
                      .formatted(TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - atNs), line)));
    }
    return text.toString();
  }

  @Override
  public Collection<LogEntryValue> getRequiredLogEntryValues() {
    return List.of(LogEntryValue.MESSAGE, LogEntryValue.EXCEPTION);
  }

  @Override
  public void write(LogEntry entry) {
    String whole =
        entry.getMessage() + (entry.getException() == null ? "" : ": " + entry.getException());
    String line = whole.substring(0, Math.min(whole.length(), MAX_LINE_CHARS)).replace('\n', ' ');
    synchronized (LINES) {
      LINES.remove(line);
      LINES.put(line, System.nanoTime());
      if (LINES.size() > MAX_LINES) {
        LINES.remove(LINES.keySet().iterator().next());
      }
    }
  }

  @Override
  public void flush() {}

  @Override
  public void close() {}
}
