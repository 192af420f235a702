package org.ringlet.sim.topology.format;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.format.Rows.Row;

/** A table with a row for each node, in metres or in latitude and longitude. */
final class PositionTable {
  private static final Map<String, Double> LENGTH_UNITS =
      Map.of("m", 1.0, "metres", 1.0, "meters", 1.0, "km", 1e3, "ft", 0.3048);

  private PositionTable() {}

  static void read(Table table, Listing listing) {
    Row header = Objects.requireNonNull(table.header());
    List<Column> naming =
        Stream.of(Column.ID, Column.NAME, Column.LABEL).filter(table::has).toList();
    if (naming.isEmpty() && Column.of(header.cell(0)).isEmpty()) {
      listing.warn(header.line(), "the column {} is taken as the nodes' names", header.cell(0));
      table.assume(Column.ID, 0);
      naming = List.of(Column.ID);
    } else if (naming.isEmpty()) {
      listing.warn(header.line(), "has no column called name, so the nodes are numbered from 0");
    }
    boolean degrees = table.has(Column.LATITUDE) && table.has(Column.LONGITUDE);
    double xUnit = degrees ? 1 : CsvFormats.unit(table, Column.X, LENGTH_UNITS, listing);
    double yUnit = degrees ? 1 : CsvFormats.unit(table, Column.Y, LENGTH_UNITS, listing);
    Map<String, Site> sites = new HashMap<>();
    for (Row row : table.rows()) {
      String name =
          listing.name(
              row.line(),
              naming.isEmpty() ? Integer.toString(sites.size()) : table.text(row, naming.get(0)));
      if (name.matches("(?i)(grand )?total|sum|average")
          && row.equals(table.rows().get(table.rows().size() - 1))) {
        throw listing.error(
            row.line(), Spelling.quote(name) + " looks like a row of totals; remove or rename it");
      }
      String label = naming.size() > 1 ? table.text(row, naming.get(naming.size() - 1)) : "";
      LatLon place = null;
      Position position = null;
      if (degrees) {
        place =
            listing.latLon(
                row.line(),
                given(table.smallNumber(row, Column.LATITUDE), row, name, listing),
                given(table.smallNumber(row, Column.LONGITUDE), row, name, listing));
        if (place.latitude() == 0 && place.longitude() == 0) {
          listing.warn(row.line(), "node {} is at 0, 0, as a receiver without a fix reports", name);
        }
      } else {
        position =
            listing.position(
                row.line(),
                xUnit * given(table.largeNumber(row, Column.X), row, name, listing),
                yUnit * given(table.largeNumber(row, Column.Y), row, name, listing));
      }
      Site site = new Site(name, label.isEmpty() ? null : label, position, place, false);
      Site first = sites.putIfAbsent(name, site);
      if (first != null && !first.equals(site)) {
        throw listing.error(row.line(), "two different rows have the name " + Spelling.quote(name));
      }
      listing.node(row.line(), site);
    }
    List<Position> positions =
        sites.values().stream().map(Site::position).filter(Objects::nonNull).toList();
    if (positions.size() > 1
        && positions.stream().allMatch(each -> each.distanceM(positions.get(0)) < 2)) {
      listing.warn(
          header.line(),
          "x and y are read as metres, which puts all nodes within a few steps; if they are degrees, call them lon and lat");
    }
  }

  private static double given(@Nullable Double coordinate, Row row, String name, Listing listing) {
    if (coordinate == null) {
      throw listing.error(row.line(), "the position of " + Spelling.quote(name) + " is missing");
    }
    return coordinate;
  }
}
