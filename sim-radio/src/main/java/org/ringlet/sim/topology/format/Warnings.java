package org.ringlet.sim.topology.format;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;

/** The warnings about one file. Those of one template are given once, with a count. */
final class Warnings {
  private record Warning(int line, String text, int count) {}

  private final Map<String, Warning> byTemplate = new LinkedHashMap<>();

  void add(int line, String template, String... words) {
    Warning first = byTemplate.get(template);
    if (first != null) {
      byTemplate.put(template, new Warning(first.line, first.text, first.count + 1));
      return;
    }
    String[] parts = template.split("\\{}", -1);
    StringBuilder text = new StringBuilder(parts[0]);
    for (int i = 1; i < parts.length; i++) {
      text.append(Spelling.quote(words[i - 1])).append(parts[i]);
    }
    byTemplate.put(template, new Warning(line, text.toString(), 1));
  }

  /** Without their lines and counts. */
  Stream<String> causes() {
    return byTemplate.values().stream().map(Warning::text);
  }

  Stream<String> located(String fileName) {
    return byTemplate.values().stream()
        .map(
            warning ->
                BadInputException.located(
                    fileName,
                    warning.line,
                    warning.text
                        + (warning.count > 1
                            ? " (and " + (warning.count - 1) + " more like it)"
                            : "")));
  }
}
