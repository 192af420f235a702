package org.ringlet.sim.input;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.Rows.Row;

/** The line that names a table's columns, and the delimiter with which it does. */
record Header(Row row, char delimiter) {
  static final List<Character> DELIMITERS = List.of('\t', ';', ',', '|', '│', ' ');

  private static final int MAX_LINES_ABOVE_HEADER = 100;

  private static final int MAX_HEADER_CHARS = 10_000;

  static List<String> firstLines(TextFile file) {
    return file.text().lines().limit(MAX_LINES_ABOVE_HEADER).toList();
  }

  static Optional<Header> find(TextFile file, Layout layout) {
    List<String> lines = firstLines(file);
    List<Header> weak = new ArrayList<>();
    for (int i = 0; i < lines.size(); i++) {
      for (char delimiter : DELIMITERS) {
        List<String> cells = cells(lines.get(i).replaceFirst("^#\\s*", ""), delimiter);
        Set<Heading> known = headings(cells, delimiter, layout);
        Header header = new Header(new Row(i + 1, cells), delimiter);
        if (layout.required().stream().anyMatch(known::containsAll)) {
          return Optional.of(header);
        }
        List<String> below = lines.subList(i + 1, lines.size());
        boolean nothingBelow = i == 0 && below.stream().allMatch(String::isBlank);
        if (known.stream()
            .map(layout.lone()::get)
            .anyMatch(
                cell ->
                    cell != null
                        && (nothingBelow || below.stream().anyMatch(cell.asPredicate())))) {
          weak.add(header);
        }
      }
    }
    // A title may be that one word too, so a line of several cells comes first.
    return weak.stream().min(Comparator.comparing(header -> header.row.cells().size() == 1));
  }

  private static List<String> cells(String line, char delimiter) {
    List<String> cells = new ArrayList<>();
    try {
      if (line.length() <= MAX_HEADER_CHARS) {
        Rows.split(TextFile.of("", line), delimiter, row -> cells.addAll(row.cells()));
      }
      return cells;
    } catch (BadInputException notWithThisDelimiter) {
      return List.of();
    }
  }

  private static Set<Heading> headings(List<String> cells, char delimiter, Layout layout) {
    Set<Heading> known =
        cells.stream().flatMap(cell -> layout.heading(cell).stream()).collect(Collectors.toSet());
    // A title such as "Links from May to June" has the right words too.
    if (delimiter == ' '
        && (known.size() < cells.size() - 1
            || cells.stream().anyMatch(cell -> cell.matches(".*[,;].*")))) {
      return Set.of();
    }
    return known;
  }
}
