package org.ringlet.sim.input;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.Rows.Row;

/** A spreadsheet's text: its rows, its columns by their meaning, and its numbers. */
public final class Table {

  private static final Pattern MAYBE_THOUSANDS = Pattern.compile("[+-]?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern GROUPED =
      Pattern.compile("[+-]?[1-9]\\d{0,2}([., '’\u202f])\\d{3}(\\1\\d{3}){0,5}((?!\\1)[.,]\\d+)?");
  private static final Pattern SMALL_UNIT = Pattern.compile("(?i)(°|dBm?)$");
  private static final Pattern RULING = Pattern.compile("[-=+: \\u2500-\\u257f]{3,}+");
  private static final Set<String> BLANKS =
      Set.of("", "-", "na", "n/a", "#n/a", "nan", "null", "none");

  private final TextFile file;
  private final Layout layout;
  private final char delimiter;
  private final @Nullable Row header;
  private final Map<Heading, Integer> columns = new HashMap<>();
  private final List<Row> rows = new ArrayList<>();
  private final Map<Character, Boolean> millionMarks = new HashMap<>();
  private final Map<Character, Boolean> decimalMarks = new HashMap<>();

  private Table(TextFile file, Layout layout, char delimiter, @Nullable Row header) {
    this.layout = layout;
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
          if (!comment
              && !isRuling(row)
              && (header == null || !row.cells().equals(header.cells()))) {
            rows.add(row);
          }
        });
    if (header != null) {
      readHeader(header);
    }
  }

  /** The lines that are drawn across a table in a terminal or in Markdown. */
  private static boolean isRuling(Row row) {
    return RULING.matcher(String.join("", row.cells())).matches();
  }

  /** Without a header of this layout, the table has none, and all its lines are rows. */
  public static Table of(TextFile file, Layout layout) {
    Optional<Header> header = Header.find(file, layout);
    if (header.isPresent()) {
      return new Table(file, layout, header.get().delimiter(), header.get().row());
    }
    List<String> data =
        Header.firstLines(file).stream()
            .filter(line -> !line.isBlank() && !line.startsWith("#"))
            .toList();
    for (char delimiter : Header.DELIMITERS) {
      if (2 * data.stream().filter(line -> line.indexOf(delimiter) >= 0).count() >= data.size()) {
        return new Table(file, layout, delimiter, null);
      }
    }
    return new Table(file, layout, ',', null);
  }

  private void readHeader(Row headings) {
    for (int i = 0; i < headings.cells().size(); i++) {
      Optional<Heading> column = layout.heading(headings.cell(i));
      Integer other = column.isPresent() ? columns.putIfAbsent(column.get(), i) : null;
      if (other != null && !column.orElseThrow().mayRepeat()) {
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

  public @Nullable Row header() {
    return header;
  }

  public List<Row> rows() {
    return rows;
  }

  /** Of several columns with this meaning, takes the first that has such a cell. */
  public void prefer(Heading column, Predicate<String> cell) {
    Row headings = Objects.requireNonNull(header);
    IntStream.range(0, headings.cells().size())
        .filter(i -> layout.heading(headings.cell(i)).equals(Optional.of(column)))
        .filter(i -> rows.stream().anyMatch(row -> cell.test(row.cell(i))))
        .findFirst()
        .ifPresent(i -> columns.put(column, i));
  }

  /** The indices of all columns under the header but these. */
  public List<Integer> columnsBesides(List<? extends Heading> used) {
    List<Integer> taken = used.stream().map(this::indexOf).toList();
    return IntStream.range(0, Objects.requireNonNull(header).cells().size())
        .boxed()
        .filter(i -> !taken.contains(i))
        .toList();
  }

  /** The factor that a heading such as "x (km)" asks for. */
  public double unit(Heading column, Map<String, Double> units) {
    try {
      return Units.ofHeading(heading(column), units);
    } catch (IllegalArgumentException unknown) {
      throw file.error(Objects.requireNonNull(header).line(), String.valueOf(unknown.getMessage()));
    }
  }

  /** -1 if the table has no such column. */
  public int indexOf(Heading column) {
    return columns.getOrDefault(column, -1);
  }

  /** Names a column of a table that has no header. */
  public void assume(Heading column, int index) {
    columns.put(column, index);
  }

  public void forget(Heading column) {
    columns.remove(column);
  }

  public boolean has(Heading column) {
    return columns.containsKey(column);
  }

  public String heading(Heading column) {
    return header == null ? column.word() : text(header, column);
  }

  public String text(Row row, Heading column) {
    return row.cell(indexOf(column));
  }

  public static boolean isBlank(String cell) {
    return BLANKS.contains(cell.toLowerCase(Locale.ROOT));
  }

  /**
   * For qualities, degrees and decibels, which are too small to have thousands. Null where blank.
   */
  public @Nullable Double smallNumber(Row row, Heading column) {
    String cell = text(row, column);
    return isBlank(cell) ? null : parse(row, column, SMALL_UNIT.matcher(cell).replaceFirst(""));
  }

  /** For metres and rates, where 1,500 and 1.500 each have two readings. Null where blank. */
  public @Nullable Double largeNumber(Row row, Heading column) {
    return largeNumber(row, column, text(row, column));
  }

  /**
   * Reads 250, 250 m and 1.2km. A cell's own unit counts before the heading's. Null where blank.
   */
  public @Nullable Double lengthM(Row row, Heading column) {
    Matcher withUnit = Units.BEHIND_NUMBER.matcher(text(row, column).toLowerCase(Locale.ROOT));
    Double ownUnit = withUnit.matches() ? Units.LENGTHS.get(withUnit.group(2)) : null;
    Double number =
        largeNumber(row, column, ownUnit == null ? text(row, column) : withUnit.group(1));
    return number == null
        ? null
        : number * (ownUnit == null ? unit(column, Units.LENGTHS) : ownUnit);
  }

  private @Nullable Double largeNumber(Row row, Heading column, String cell) {
    if (MAYBE_THOUSANDS.matcher(cell).matches()) {
      boolean comma = cell.contains(",");
      // Rates are whole numbers, so a point before three digits is suspect in any file.
      boolean decimal =
          usesDecimalMark(comma ? ',' : '.')
              || (!comma
                  && delimiter != ';'
                  && !column.isWhole()
                  && !usesDecimalMark(',')
                  && !groupsMillions('.'));
      boolean thousands = usesDecimalMark(comma ? '.' : ',') || groupsMillions(comma ? ',' : '.');
      if (decimal == thousands || (decimal && column.isWhole())) {
        throw file.error(
            row.line(),
            "%s %s is ambiguous; write thousands with no separator, and decimals with other than three digits"
                .formatted(Spelling.printable(heading(column)), Spelling.quote(cell)));
      }
      return parse(row, column, decimal ? cell : cell.replaceAll("[.,]", ""));
    }
    var grouped = GROUPED.matcher(cell);
    return isBlank(cell)
        ? null
        : parse(row, column, grouped.matches() ? cell.replace(grouped.group(1), "") : cell);
  }

  /** A number such as 5,278,755 shows what the mark is for in this file. */
  private boolean groupsMillions(char mark) {
    return millionMarks.computeIfAbsent(
        mark,
        unused ->
            cellsWith(mark)
                .anyMatch(
                    cell ->
                        cell.indexOf(mark) != cell.lastIndexOf(mark)
                            && GROUPED.matcher(cell).matches()));
  }

  private boolean usesDecimalMark(char mark) {
    return decimalMarks.computeIfAbsent(
        mark,
        unused ->
            cellsWith(mark)
                .anyMatch(
                    cell ->
                        Numbers.parse(cell).isPresent()
                            && !MAYBE_THOUSANDS.matcher(cell).matches()));
  }

  private Stream<String> cellsWith(char mark) {
    return rows.stream()
        .flatMap(row -> row.cells().stream())
        .filter(cell -> cell.indexOf(mark) >= 0);
  }

  private Double parse(Row row, Heading column, String digits) {
    return Numbers.parse(digits)
        .orElseThrow(
            () ->
                file.error(
                    row.line(),
                    Spelling.printable(heading(column))
                        + " "
                        + Spelling.quote(text(row, column))
                        + " is not a number"));
  }
}
