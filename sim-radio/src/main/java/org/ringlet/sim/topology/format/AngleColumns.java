package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.topology.format.Degrees.Axis;

/** The columns of one axis: its degrees, and perhaps its minutes, seconds and hemisphere. */
final class AngleColumns {
  private static final Pattern MINUTES = Pattern.compile("(?i)min(utes?|s)?\\.?|['′]");
  private static final Pattern SECONDS = Pattern.compile("(?i)sec(onds?|s)?\\.?|[\"″]");

  /** A heading such as "Longitude (°W)". */
  private static final Pattern NEGATIVE_HEADING =
      Pattern.compile("(?i).*[(\\[](°|deg\\w*)? ?(s|w|south|west)[)\\]]");

  private final Table table;
  private final Axis axis;
  private final List<Column> parts = new ArrayList<>();
  private final Column hemisphere;

  AngleColumns(Table table, Column degrees, Axis axis) {
    this.table = table;
    this.axis = axis;
    boolean latitude = axis == Axis.LATITUDE;
    this.hemisphere = latitude ? Column.NORTH_SOUTH : Column.EAST_WEST;
    parts.add(degrees);
    // Beside degrees with decimals, a column called lat_min is a minimum.
    boolean whole =
        table.rows().stream()
            .map(row -> table.text(row, degrees))
            .allMatch(cell -> Table.isBlank(cell) || cell.matches("[-+−]?\\d+°?"));
    if (whole && addPart(latitude ? Column.LATITUDE_MINUTES : Column.LONGITUDE_MINUTES, MINUTES)) {
      addPart(latitude ? Column.LATITUDE_SECONDS : Column.LONGITUDE_SECONDS, SECONDS);
    }
  }

  /** A heading that does not name its axis counts if it follows the part before. */
  private boolean addPart(Column part, Pattern bareHeading) {
    int next = table.indexOf(parts.get(parts.size() - 1)) + 1;
    if (!table.has(part)
        && bareHeading.matcher(Objects.requireNonNull(table.header()).cell(next)).matches()) {
      table.assume(part, next);
    }
    return table.has(part) && parts.add(part);
  }

  /** The columns besides that of the degrees. */
  Stream<Column> further() {
    return Stream.concat(parts.stream().skip(1), Stream.of(hemisphere));
  }

  /** A mistake is an IllegalArgumentException. */
  double degrees(Row row) {
    String text =
        parts.stream().map(part -> table.text(row, part)).collect(Collectors.joining(" ")).strip();
    double degrees = Degrees.parse(text, axis);
    String side = table.text(row, hemisphere);
    if (side.matches(axis == Axis.LATITUDE ? "(?i)s(outh)?" : "(?i)w(est)?")
        || NEGATIVE_HEADING.matcher(table.heading(parts.get(0))).matches()) {
      return -Math.abs(degrees);
    }
    boolean positive = side.matches(axis == Axis.LATITUDE ? "(?i)n(orth)?" : "(?i)e(ast)?");
    if (!Table.isBlank(side) && (!positive || degrees < 0)) {
      throw new IllegalArgumentException(
          "the hemisphere %s does not fit the %s %s"
              .formatted(
                  Spelling.quote(side),
                  axis.name().toLowerCase(Locale.ROOT),
                  Spelling.quote(text)));
    }
    return degrees;
  }
}
