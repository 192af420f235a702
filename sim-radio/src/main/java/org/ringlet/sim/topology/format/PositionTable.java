package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.format.PositionColumns.Place;

/** A table with a row for each node. */
final class PositionTable {
  /** Headings of the row numbers that programs add. */
  private static final Pattern ROW_NUMBER =
      Pattern.compile("(?i)|#|(ogc_)?fid|gid|objectid|index|num");

  private static final LatLon NO_FIX = new LatLon(0, 0);

  /** Farther than this from all other nodes, 0, 0 is no place where a node stands. */
  private static final double NO_FIX_RADIUS_M = 100_000;

  private final Table table;
  private final Listing listing;
  private final Row header;
  private final List<Column> used;
  private final Map<Row, Optional<Place>> places = new LinkedHashMap<>();
  private final Map<String, Site> sites = new HashMap<>();

  private PositionTable(Table table, Listing listing) {
    this.table = table;
    this.listing = listing;
    this.header = Objects.requireNonNull(table.header());
    if (table.rows().isEmpty()) {
      throw listing.error(header.line(), "has a header, but no rows under it");
    }
    if (table.rows().size() > Topology.MAX_NODES) {
      throw listing.error(table.rows().get(Topology.MAX_NODES).line(), Listing.TOO_MANY_NODES);
    }
    PositionColumns columns = new PositionColumns(table, listing);
    this.used = new ArrayList<>(columns.columns());
    table.rows().forEach(row -> places.put(row, columns.read(row)));
  }

  static void read(Table table, Listing listing) {
    new PositionTable(table, listing).read();
  }

  private void read() {
    used.add(Column.ANTENNA_HEIGHT);
    List<Column> naming = namingColumns();
    used.addAll(naming);
    warnOfUnusedColumns();
    boolean zeroIsNoFix =
        places.values().stream()
            .flatMap(Optional::stream)
            .map(Place::latLon)
            .filter(place -> place != null && !place.equals(NO_FIX))
            .allMatch(place -> place.distanceM(NO_FIX) > NO_FIX_RADIUS_M);
    places.forEach(
        (row, place) -> {
          List<String> names = naming.stream().map(column -> table.text(row, column)).toList();
          String name = names.isEmpty() ? Integer.toString(sites.size()) : names.get(0);
          if (place.isEmpty() || (zeroIsNoFix && NO_FIX.equals(place.get().latLon()))) {
            listing.leaveOut(row.line(), name);
          } else if (naming.contains(Column.LONG_NAME) && place.get().latLon() != null) {
            // Owners of Meshtastic nodes choose these names, so they repeat and may be empty.
            listing.marker(row.line(), name, place.get().latLon(), antennaHeightM(row));
          } else {
            add(row, name, names.size() > 1 ? names.get(names.size() - 1) : "", place.get());
          }
        });
  }

  private void add(Row row, String id, String label, Place place) {
    String name = listing.name(row.line(), id);
    if (name.matches("(?i)(grand )?total|sum|average")
        && row.equals(table.rows().get(table.rows().size() - 1))) {
      throw listing.error(
          row.line(), Spelling.quote(name) + " looks like a row of totals; remove or rename it");
    }
    Site site =
        new Site(
            name,
            label.isEmpty() ? null : label,
            place.position(),
            place.latLon(),
            antennaHeightM(row),
            false);
    Site first = sites.putIfAbsent(name, site);
    if (first != null && !first.equals(site)) {
      throw listing.error(row.line(), "two different rows have the name " + Spelling.quote(name));
    }
    if (sites.values().stream()
        .limit(2)
        .anyMatch(s -> (s.latLon() == null) != (place.latLon() == null))) {
      throw listing.error(row.line(), "some positions are in degrees and others in metres");
    }
    listing.node(row.line(), site);
  }

  private @Nullable Double antennaHeightM(Row row) {
    return listing.antennaHeightM(
        row.line(), table.heading(Column.ANTENNA_HEIGHT), table.text(row, Column.ANTENNA_HEIGHT));
  }

  /** The first gives the names, and the last of several the labels. */
  private List<Column> namingColumns() {
    List<Column> known =
        Stream.of(Column.ID, Column.NAME, Column.LABEL).filter(this::isFilled).toList();
    if (isFilled(Column.LONG_NAME) && !known.contains(Column.NAME)) {
      return List.of(Column.LONG_NAME);
    }
    if (known.containsAll(List.of(Column.ID, Column.NAME))
        && cells(table.indexOf(Column.ID)).allMatch(cell -> cell.matches("\\d*"))) {
      listing.warn(
          header.line(),
          "the nodes are called by their numbers under {}; remove that column to call them by {}",
          table.heading(Column.ID),
          table.heading(Column.NAME));
    }
    if (!known.isEmpty()) {
      return known;
    }
    // The first column, unless it only counts the rows; then words before numbers.
    Optional<Integer> guess =
        table.columnsBesides(used).stream()
            .filter(this::couldBeNames)
            .min(
                Comparator.comparing((Integer i) -> ROW_NUMBER.matcher(header.cell(i)).matches())
                    .thenComparing(i -> i > 0)
                    .thenComparing(
                        i -> cells(i).allMatch(cell -> Numbers.parse(cell).isPresent())));
    if (guess.isEmpty()) {
      listing.warn(
          header.line(), "has no column of names that differ, so the nodes are numbered from 0");
      return List.of();
    }
    listing.warn(
        header.line(), "the column {} is taken as the nodes' names", header.cell(guess.get()));
    table.assume(Column.ID, guess.get());
    return List.of(Column.ID);
  }

  private boolean isFilled(Column column) {
    return table.rows().stream().anyMatch(row -> !table.text(row, column).matches("|NULL"));
  }

  private Stream<String> cells(int column) {
    return table.rows().stream().map(row -> row.cell(column));
  }

  /** Filled in every row, different in all that differ, and not a measurement. */
  private boolean couldBeNames(int column) {
    boolean measured =
        Column.of(header.cell(column)).filter(c -> c != Column.COORDINATES).isPresent();
    return !measured
        && cells(column).noneMatch(cell -> cell.isEmpty() || cell.length() > Site.MAX_NAME_CHARS)
        && cells(column).distinct().count()
            == table.rows().stream().map(Row::cells).distinct().count()
        && (column == 0 || !cells(column).allMatch(cell -> Numbers.parse(cell).isPresent()));
  }

  private void warnOfUnusedColumns() {
    List<String> unused =
        table.columnsBesides(used).stream()
            .filter(i -> cells(i).anyMatch(cell -> !cell.isEmpty()))
            .map(header::cell)
            .toList();
    if (!unused.isEmpty()) {
      boolean likeHeight = unused.stream().anyMatch(name -> name.matches("(?i).*height.*"));
      listing.warn(
          header.line(),
          "columns that are not used: "
              + String.join(", ", Collections.nCopies(unused.size(), "{}"))
              + (likeHeight ? Listing.HEIGHT_HINT : ""),
          unused.toArray(String[]::new));
    }
  }
}
