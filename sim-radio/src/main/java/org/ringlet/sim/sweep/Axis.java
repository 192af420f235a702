package org.ringlet.sim.sweep;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;

/** A scenario key, and the values that a sweep gives it. */
public record Axis(String key, List<String> values) {
  /** Reads {@code KEY=A,B,C}; with a semicolon in it, that parts the values and commas do not. */
  public static Axis parse(String text) {
    String[] parts = text.split("=", 2);
    List<String> values =
        parts.length < 2
            ? List.of("")
            : Stream.of(parts[1].split(parts[1].contains(";") ? ";" : ",", -1))
                .map(String::strip)
                .toList();
    if (values.contains("") || Set.copyOf(values).size() < values.size()) {
      throw new BadInputException(
          "--vary takes a key and different values, such as loss=0,0.1,0.2, not "
              + Spelling.quote(text));
    }
    if (Spelling.fold(parts[0]).equals("seed")) {
      throw new BadInputException("seeds are varied with --seeds N and --seed FIRST");
    }
    return new Axis(parts[0].strip(), values);
  }
}
