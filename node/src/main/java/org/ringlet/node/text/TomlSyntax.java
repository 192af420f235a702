package org.ringlet.node.text;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseOptions;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** Runs tomlj, and keeps the line of every value. */
final class TomlSyntax {
  static final String TOO_DEEP = "is nested deeper than the limit of " + TomlSection.MAX_NESTING;

  private final TextFile file;

  private TomlSyntax(TextFile file) {
    this.file = file;
  }

  /** Errors in a file that may hold secrets repeat none of its text. */
  static TomlSection parse(TextFile file, boolean secrets) {
    if (file.text().length() > TomlSection.MAX_BYTES) {
      throw file.error(0, "is larger than the limit of " + TextFile.size(TomlSection.MAX_BYTES));
    }
    TomlParseResult result =
        tryParse(file.text())
            .orElseThrow(
                () ->
                    file.error(
                        firstUnparsableLine(file),
                        "is not valid TOML; check the brackets, commas and quotes"));
    if (result.hasErrors()) {
      TomlParseError first = result.errors().get(0);
      int line = first.position().line();
      String source = file.text().lines().skip(line - 1L).findFirst().orElse("");
      String cause = Spelling.printable(String.valueOf(first.getMessage()));
      if (secrets && !cause.contains("previously defined")) {
        cause = "is not valid TOML at column " + first.position().column();
      }
      throw file.error(line, cause + hint(source, secrets));
    }
    return new TomlSyntax(file).section(result, "", 0, 0);
  }

  /** Empty where tomlj itself fails, as it does on some broken lists. */
  private static Optional<TomlParseResult> tryParse(String text) {
    try {
      return Optional.of(
          Toml.parse(
              text, TomlParseOptions.sourceless().withMaxNestingDepth(TomlSection.MAX_NESTING)));
    } catch (RuntimeException failure) {
      return Optional.empty();
    }
  }

  /** Such a failure has no position, so it is found by bisection. */
  private static int firstUnparsableLine(TextFile file) {
    int good = 0;
    int bad = file.text().length();
    while (bad - good > 1) {
      int middle = (good + bad) >>> 1;
      if (tryParse(file.text().substring(0, middle)).isPresent()) {
        good = middle;
      } else {
        bad = middle;
      }
    }
    return file.lineAt(good);
  }

  private static String hint(String line, boolean secrets) {
    String value = line.substring(line.indexOf('=') + 1).split("#", 2)[0].strip();
    if (value.chars().anyMatch(c -> "“”„‘’".indexOf(c) >= 0)) {
      return "; use straight quotes (\")";
    }
    if (line.indexOf('\u00a0') >= 0) {
      return "; replace the no-break space with a plain one";
    }
    if (value.matches("-?\\d+,\\d+")) {
      return "; write decimals with a point, and no thousands separator";
    }
    if (value.contains("\\")) {
      return "; write paths with / or in single quotes";
    }
    return line.contains("=") && value.matches("[\\w.][^\"']*")
        ? "; text needs quotes" + (secrets ? "" : ", as in " + Spelling.quote(value))
        : "";
  }

  private TomlSection section(TomlTable table, String path, int line, int depth) {
    TomlSection section = new TomlSection(file.name(), line, path);
    for (String key : table.keySet()) {
      Object content = Objects.requireNonNull(table.get(List.of(key)));
      int keyLine = lineOf(table.inputPositionOf(List.of(key)), line);
      section.add(key, value(content, section.pathOf(key), keyLine, depth + 1));
    }
    return section;
  }

  private TomlValue value(Object parsed, String path, int line, int depth) {
    if (depth > TomlSection.MAX_NESTING) {
      throw file.error(line, TOO_DEEP);
    }
    Object content = parsed;
    if (parsed instanceof TomlTable table) {
      content = section(table, path, line, depth);
    } else if (parsed instanceof TomlArray array) {
      List<TomlValue> items = new ArrayList<>();
      for (int i = 0; i < array.size(); i++) {
        items.add(value(array.get(i), path, lineOf(array.inputPositionOf(i), line), depth + 1));
      }
      content = items;
    }
    return new TomlValue(file.name(), line, path, content);
  }

  private static int lineOf(@Nullable TomlPosition position, int otherwise) {
    return position == null ? otherwise : position.line();
  }
}
