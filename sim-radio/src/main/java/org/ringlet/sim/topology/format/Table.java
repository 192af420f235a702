package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.topology.format.Rows.Row;

/** A spreadsheet's text: finds its delimiter and its header, and reads its numbers. */
final class Table {
  private static final List<Character> DELIMITERS = List.of('\t', ';', ',', '|', ' ');
  private static final int MAX_LINES_ABOVE_HEADER = 100;
  private static final int MAX_HEADER_CHARS = 10_000;
  private static final Pattern MAYBE_THOUSANDS = Pattern.compile("[+-]?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern GROUPED =
      Pattern.compile("[+-]?[1-9]\\d{0,2}([., '’\u202f])\\d{3}(\\1\\d{3}){0,5}((?!\\1)[.,]\\d+)?");
  private static final Set<String> BLANKS =
      Set.of("", "-", "na", "n/a", "#n/a", "nan", "null", "none");

  private final TextFile file;
  private final char delimiter;
  private final @Nullable Row header;
  private final Map<Column, Integer> columns = new EnumMap<>(Column.class);
  private final List<Row> rows = new ArrayList<>();
  private final Map<Character, Boolean> decimalMarks = new HashMap<>();

  private Table(TextFile file, char delimiter, @Nullable Row header) {
    this.file = file;
    this.delimiter = delimiter;
    this.header = header;
    // Titles above the header need not be valid CSV.
    int start = 0;
    int skipped = header == null ? 0 : header.line();
    for (int i = 0; i < skipped; i++) {
      int end = file.text().indexOf('\n', start);
      start = end < 0 ? file.text().length() : end + 1;
    }
    Rows.split(
        TextFile.of(file.name(), "\n".repeat(skipped) + file.text().substring(start)),
        delimiter,
        row -> {
          // Under a header, "#3" followed by further cells is a name.
          boolean comment =
              row.isComment()
                  && (header == null || row.cells().size() == 1 || row.cell(0).startsWith("# "));
          if (!comment && (header == null || !row.cells().equals(header.cells()))) {
            rows.add(row);
          }
        });
    if (header != null) {
      readHeader(header);
    }
  }

  static Table of(TextFile file) {
    List<String> lines = file.text().lines().limit(MAX_LINES_ABOVE_HEADER).toList();
    for (int i = 0; i < lines.size(); i++) {
      for (char delimiter : DELIMITERS) {
        List<String> cells = cells(lines.get(i).replaceFirst("^#\\s*", ""), delimiter);
        if (isHeader(cells, delimiter)) {
          return new Table(file, delimiter, new Row(i + 1, cells));
        }
      }
    }
    List<String> data =
        lines.stream().filter(line -> !line.isBlank() && !line.startsWith("#")).toList();
    for (char delimiter : DELIMITERS) {
      if (2 * data.stream().filter(line -> line.indexOf(delimiter) >= 0).count() >= data.size()) {
        return new Table(file, delimiter, null);
      }
    }
    return new Table(file, ',', null);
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

  private static boolean isHeader(List<String> cells, char delimiter) {
    Set<Column> known =
        cells.stream().flatMap(cell -> Column.of(cell).stream()).collect(Collectors.toSet());
    // A title such as "Links from May to June" has the right words too.
    if (delimiter == ' '
        && (known.size() < cells.size() - 1
            || cells.stream().anyMatch(cell -> cell.matches(".*[,;].*")))) {
      return false;
    }
    return known.containsAll(Set.of(Column.SOURCE, Column.TARGET))
        || known.containsAll(Set.of(Column.X, Column.Y))
        || known.containsAll(Set.of(Column.LATITUDE, Column.LONGITUDE));
  }

  private void readHeader(Row headings) {
    for (int i = 0; i < headings.cells().size(); i++) {
      Optional<Column> column = Column.of(headings.cell(i));
      Integer other = column.isPresent() ? columns.putIfAbsent(column.get(), i) : null;
      if (other != null
          && !Set.of(Column.TIME, Column.NAME, Column.LABEL, Column.ID)
              .contains(column.orElseThrow())) {
        throw file.error(
            headings.line(),
            "the columns %s and %s mean the same; rename or remove one"
                .formatted(Spelling.quote(headings.cell(other)), Spelling.quote(headings.cell(i))));
      }
    }
    for (Row row : rows) {
      if (row.cells().size() > headings.cells().size()) {
        throw file.error(
            row.line(),
            "has %d cells under %d headings; quote a cell that holds the delimiter, such as a decimal comma"
                .formatted(row.cells().size(), headings.cells().size()));
      }
    }
  }

  @Nullable Row header() {
    return header;
  }

  List<Row> rows() {
    return rows;
  }

  /** Names a column of a table that has no header. */
  void assume(Column column, int index) {
    columns.put(column, index);
  }

  void forget(Column column) {
    columns.remove(column);
  }

  boolean has(Column column) {
    return columns.containsKey(column);
  }

  String heading(Column column) {
    return header == null ? column.word() : text(header, column);
  }

  String text(Row row, Column column) {
    return row.cell(columns.getOrDefault(column, -1));
  }

  static boolean isBlank(String cell) {
    return BLANKS.contains(cell.toLowerCase(Locale.ROOT));
  }

  /** For qualities and degrees, which are too small to have thousands. Null where blank. */
  @Nullable Double smallNumber(Row row, Column column) {
    String cell = text(row, column);
    return isBlank(cell)
        ? null
        : parse(row, column, cell.endsWith("°") ? cell.substring(0, cell.length() - 1) : cell);
  }

  /** For metres and rates, where 1,500 and 1.500 each have two readings. Null where blank. */
  @Nullable Double largeNumber(Row row, Column column) {
    String cell = text(row, column);
    if (MAYBE_THOUSANDS.matcher(cell).matches()) {
      boolean comma = cell.contains(",");
      // Rates are whole numbers, so a point before three digits is suspect in any file.
      boolean decimal =
          usesDecimalMark(comma ? ',' : '.')
              || (!comma && delimiter != ';' && column != Column.RATE && !usesDecimalMark(','));
      boolean thousands = usesDecimalMark(comma ? '.' : ',');
      if (decimal == thousands || (decimal && column == Column.RATE)) {
        throw file.error(
            row.line(),
            "%s %s is ambiguous; write thousands with no separator, and decimals with other than three digits"
                .formatted(column.word(), Spelling.quote(cell)));
      }
      return parse(row, column, decimal ? cell : cell.replaceAll("[.,]", ""));
    }
    var grouped = GROUPED.matcher(cell);
    return isBlank(cell)
        ? null
        : parse(row, column, grouped.matches() ? cell.replace(grouped.group(1), "") : cell);
  }

  private boolean usesDecimalMark(char mark) {
    return decimalMarks.computeIfAbsent(
        mark,
        unused ->
            rows.stream()
                .flatMap(row -> row.cells().stream())
                .anyMatch(
                    cell ->
                        cell.indexOf(mark) >= 0
                            && Numbers.parse(cell).isPresent()
                            && !MAYBE_THOUSANDS.matcher(cell).matches()));
  }

  private Double parse(Row row, Column column, String digits) {
    return Numbers.parse(digits)
        .orElseThrow(
            () ->
                file.error(
                    row.line(),
                    column.word() + " " + Spelling.quote(text(row, column)) + " is not a number"));
  }
}
