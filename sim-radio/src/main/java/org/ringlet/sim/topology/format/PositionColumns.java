package org.ringlet.sim.topology.format;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.format.Degrees.Axis;

/** Finds the columns in which a table has its positions, and reads them. */
final class PositionColumns {
  /** Two numbers with three decimals, two marks of degrees, a geometry, or UTM's long numbers. */
  static final Pattern LIKE_COORDINATES =
      Pattern.compile(
          "(?i)\\d[.,]\\d\\d.{1,40}?\\d[.,]\\d\\d|[°º].{1,40}?[°º]|POINT ?Z?M? ?\\(|\\d{6}.{1,9}?\\d{6}");

  private static final Pattern WKT_POINT =
      Pattern.compile(
          "(?i)(?:SRID=(\\d+);)?(?:MULTI)?POINT ?Z?M? ?\\({1,2} ?([^ (),]+) +([^ (),]+)(?: +[^ (),]+){0,2} ?\\){1,2}");
  private static final Pattern WKT_OTHER =
      Pattern.compile(
          "(?i)(SRID=\\d+;)?((MULTI)?(LINESTRING|POLYGON)|GEOMETRYCOLLECTION|POINT.*EMPTY).*");
  private static final Pattern UTM_IN_ONE =
      Pattern.compile(
          "(?i)(\\d\\d? ?[a-z]{1,5})[ ,]+(\\d{6}(?:\\.\\d+)?) ?m? ?E?[ ,]+(\\d{1,8}(?:\\.\\d+)?) ?m? ?N?");

  /** As metres, places this close would be a few steps apart; as degrees they span 200 km. */
  private static final double MAX_SPAN_AS_DEGREES = 2;

  private static final int DECIMALS_OF_A_GPS = 4;

  /** No UTM easting is this large, but Web Mercator's coordinates usually are. */
  private static final double MERCATOR_LIKE_M = 1e6;

  /** Exactly one of the two is given. */
  record Place(@Nullable LatLon latLon, @Nullable Position position) {}

  private final Table table;
  private final Listing listing;
  private final int headerLine;

  /** The coordinates first, and then the columns that complete them. */
  private final List<Column> columns = new ArrayList<>();

  private final Function<Row, Optional<Place>> reader;

  PositionColumns(Table table, Listing listing) {
    this.table = table;
    this.listing = listing;
    this.headerLine = Objects.requireNonNull(table.header()).line();
    if (has(Column.LATITUDE, Column.LONGITUDE)) {
      Collections.addAll(columns, Column.LATITUDE, Column.LONGITUDE);
      reader = inDegrees();
    } else if (has(Column.VERBATIM_LATITUDE, Column.VERBATIM_LONGITUDE)) {
      Collections.addAll(columns, Column.VERBATIM_LATITUDE, Column.VERBATIM_LONGITUDE);
      reader = inDegrees();
    } else if (!has(Column.X, Column.Y)) {
      table.prefer(Column.COORDINATES, cell -> LIKE_COORDINATES.matcher(cell).find());
      Collections.addAll(columns, Column.COORDINATES);
      reader = this::combined;
    } else if (areDegrees()) {
      listing.warn(
          headerLine,
          "x and y look like degrees, and are read as longitude and latitude; if they are metres, call them x (m) and y (m)");
      Collections.addAll(columns, Column.Y, Column.X);
      reader = inDegrees();
    } else if (areUtm()) {
      Collections.addAll(columns, Column.X, Column.Y, Column.ZONE, Column.HEMISPHERE, Column.BAND);
      reader = this::utm;
    } else {
      Collections.addAll(columns, Column.X, Column.Y);
      reader = this::metres;
    }
  }

  List<Column> columns() {
    return columns;
  }

  /** Empty for a row that has no position. */
  Optional<Place> read(Row row) {
    long blanks = columns.stream().limit(2).filter(c -> Table.isBlank(table.text(row, c))).count();
    if (blanks == Math.min(2, columns.size())) {
      return Optional.empty();
    }
    if (blanks > 0) {
      throw listing.error(row.line(), "one of the two coordinates is missing");
    }
    return listing.blame(row.line(), () -> reader.apply(row));
  }

  private boolean has(Column first, Column second) {
    return table.has(first) && table.has(second);
  }

  private Stream<String> cells(Column column) {
    return table.rows().stream().map(row -> table.text(row, column)).filter(c -> !Table.isBlank(c));
  }

  /** QGIS calls its columns X and Y whatever the layer's units are. */
  private boolean areDegrees() {
    String headings = table.heading(Column.X) + table.heading(Column.Y);
    if (headings.matches("(?i).*(deg|°).*") || cells(Column.X).anyMatch(c -> c.contains("°"))) {
      return true;
    }
    DoubleSummaryStatistics x = range(Column.X);
    DoubleSummaryStatistics y = range(Column.Y);
    double farthest =
        Math.max(Math.max(x.getMax(), -x.getMin()), Math.max(y.getMax(), -y.getMin()));
    if (headings.matches("(?i).*([(\\[]|_m\\b).*") || x.getCount() == 0 || farthest > 180) {
      return false;
    }
    double span = Math.max(x.getMax() - x.getMin(), y.getMax() - y.getMin());
    boolean precise = decimals() >= DECIMALS_OF_A_GPS;
    if (span < MAX_SPAN_AS_DEGREES && farthest > MAX_SPAN_AS_DEGREES && decimals() > 1) {
      return true;
    }
    if (x.getCount() > 1 && (precise || span < MAX_SPAN_AS_DEGREES)) {
      listing.warn(
          headerLine, "x and y are read as metres; if they are degrees, call them lon and lat");
    }
    return false;
  }

  /** The most that any coordinate has. */
  private int decimals() {
    return Stream.concat(cells(Column.X), cells(Column.Y))
        .map(Numbers::parse)
        .flatMapToDouble(OptionalDouble::stream)
        .mapToInt(value -> BigDecimal.valueOf(value).stripTrailingZeros().scale())
        .max()
        .orElse(0);
  }

  /** Without the zeros that stand for no fix. */
  private DoubleSummaryStatistics range(Column column) {
    return cells(column)
        .map(Numbers::parse)
        .flatMapToDouble(OptionalDouble::stream)
        .filter(value -> value != 0)
        .summaryStatistics();
  }

  /** A column called zone may as well name a part of a farm. */
  private boolean areUtm() {
    return table.has(Column.ZONE)
        && table.rows().stream()
            .flatMap(row -> Stream.of(Column.X, Column.Y).map(c -> table.lengthM(row, c)))
            .anyMatch(metres -> metres != null && Utm.isEasting(metres));
  }

  private Function<Row, Optional<Place>> inDegrees() {
    AngleColumns latitude = new AngleColumns(table, columns.get(0), Axis.LATITUDE);
    AngleColumns longitude = new AngleColumns(table, columns.get(1), Axis.LONGITUDE);
    Stream.concat(latitude.further(), longitude.further()).forEach(columns::add);
    return row -> onEarth(row, new LatLon(latitude.degrees(row), longitude.degrees(row)));
  }

  private Optional<Place> utm(Row row) {
    String zone = table.text(row, Column.ZONE);
    if (zone.matches("\\d\\d?")) {
      String half = table.text(row, Column.HEMISPHERE);

      // A column called band may as well give a frequency.
      if (half.isEmpty() && table.text(row, Column.BAND).matches("\\p{Alpha}")) {
        half = table.text(row, Column.BAND);
      }
      if (half.isEmpty()) {
        listing.warn(
            row.line(), "the zone {} has no letter, and is taken as north of the equator", zone);
      }
      zone +=
          half.replaceFirst("(?i)^s(outh(ern)?)?$", "south")
              .replaceFirst("(?i)^northern$", "north");
    }
    return onEarth(row, Utm.toLatLon(zone, length(row, Column.X), length(row, Column.Y)));
  }

  private Optional<Place> metres(Row row) {
    return onPlane(row, length(row, Column.X), length(row, Column.Y));
  }

  private double length(Row row, Column column) {
    return Objects.requireNonNull(table.lengthM(row, column));
  }

  private Optional<Place> combined(Row row) {
    String cell = table.text(row, Column.COORDINATES);
    Matcher point = WKT_POINT.matcher(cell);
    if (point.matches()) {
      return point(row, point.group(1), number(point.group(2)), number(point.group(3)));
    }
    if (WKT_OTHER.matcher(cell).matches()) {
      return Optional.empty();
    }
    Matcher utm = UTM_IN_ONE.matcher(cell);
    if (utm.matches()) {
      return onEarth(row, Utm.toLatLon(utm.group(1), number(utm.group(2)), number(utm.group(3))));
    }
    String heading = table.heading(Column.COORDINATES);
    boolean longitudeFirst = heading.matches("(?i).*(lon|lng).*lat.*");
    if (cell.startsWith("[") && !heading.matches("(?i).*lat.*")) {
      listing.warn(
          row.line(),
          "{} is read with the latitude first; if it is from GeoJSON, call the column lon_lat",
          cell);
    }
    return onEarth(row, Degrees.parsePair(cell, longitudeFirst ? Axis.LONGITUDE : Axis.LATITUDE));
  }

  private Optional<Place> point(Row row, @Nullable String srid, double x, double y) {
    if (srid == null && (Math.abs(x) > 180 || Math.abs(y) > 180)) {
      listing.warn(row.line(), "the point is not in degrees, and is read as metres on a plane");
      return onPlane(row, x, y);
    }
    return onEarth(
        row,
        srid == null || srid.matches(GeoJson.IN_DEGREES)
            ? new LatLon(y, x)
            : Utm.toLatLon("EPSG:" + srid, x, y));
  }

  private static double number(String text) {
    return Numbers.parse(text)
        .orElseThrow(() -> new IllegalArgumentException(Spelling.quote(text) + " is not a number"));
  }

  private Optional<Place> onEarth(Row row, LatLon place) {
    return Optional.of(
        new Place(listing.latLon(row.line(), place.latitude(), place.longitude()), null));
  }

  private Optional<Place> onPlane(Row row, double xM, double yM) {
    // One large coordinate is usual in a national grid or UTM, whose headings often say so.
    boolean namedAsGrid =
        table.has(Column.X) && table.heading(Column.X).matches("(?i).*(east|utm).*");
    if (Math.min(Math.abs(xM), Math.abs(yM)) > MERCATOR_LIKE_M
        || (!namedAsGrid && Math.max(Math.abs(xM), Math.abs(yM)) > MERCATOR_LIKE_M)) {
      listing.warn(
          row.line(),
          "x and y are taken as true metres; if they are Web Mercator (EPSG:3857), which stretches distances, export degrees");
    }
    return Optional.of(new Place(null, listing.position(row.line(), xM, yM)));
  }
}
