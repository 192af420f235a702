package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.topology.SignalLevel;

/** Edge lists, and the choice between the kinds of table. */
final class CsvFormats {
  private static final String NEEDS_HEADER =
      "; start the file with a header such as source,target,pdr or source,target,etx or name,x,y or name,lat,lon";
  private static final Map<String, Double> RATE_UNITS =
      Map.of("bps", 1.0, "bit/s", 1.0, "kbps", 1e3, "kbit/s", 1e3, "mbps", 1e6, "mbit/s", 1e6);

  /** Above this, a bare number is more likely a percentage than an ETX. */
  private static final double MAX_USUAL_ETX = 10;

  /** An SNR tells a level only together with the bandwidth that it was measured in. */
  private static final int ASSUMED_BANDWIDTH_HZ = 125_000;

  private record Signal(int line, OptionalDouble levelDbm, long rateBps) {}

  private CsvFormats() {}

  static void read(TextFile file, Listing listing) {
    Table table = Table.of(file, Column.LAYOUT);
    if (table.header() == null) {
      guessColumns(table, listing);
    }
    if (!table.has(Column.SOURCE) || !table.has(Column.TARGET)) {
      PositionTable.read(table, listing);
    } else if (table.has(Column.TIME) && table.has(Column.CHANNEL) && table.has(Column.PDR)) {
      K7Trace.read(table, listing);
    } else {
      readEdges(table, listing);
    }
  }

  private static void readEdges(Table table, Listing listing) {
    Optional<Column> stated = qualityColumn(table);
    boolean bySignal = stated.isEmpty() && (table.has(Column.RSSI) || table.has(Column.SNR));
    warnOfUnusedColumns(
        table, bySignal ? List.of(Column.RSSI, Column.SNR) : stated.stream().toList(), listing);
    ToDoubleFunction<Row> pdr = quality(table, listing);
    double rateUnit = table.unit(Column.RATE, RATE_UNITS);
    Map<Listing.Ends, List<Signal>> signals = new LinkedHashMap<>();
    for (Row row : table.rows()) {
      if (table.text(row, Column.TARGET).isEmpty()) {
        throw listing.error(
            row.line(),
            "a link needs a source and a target, but this row has only "
                + Spelling.quote(String.join(" ", row.cells()).strip()));
      }
      Double rate =
          rateUnit == 1 ? table.largeNumber(row, Column.RATE) : table.smallNumber(row, Column.RATE);
      Listing.Ends ends =
          listing.ends(row.line(), table.text(row, Column.SOURCE), table.text(row, Column.TARGET));
      long rateBps = listing.rateBps(row.line(), rate == null ? null : rate * rateUnit);
      if (bySignal) {
        signals
            .computeIfAbsent(ends, absent -> new ArrayList<>())
            .add(new Signal(row.line(), levelDbm(table, row, listing), rateBps));
      } else {
        listing.link(row.line(), ends, pdr.applyAsDouble(row), rateBps);
      }
    }
    signals.forEach((ends, rows) -> listMedian(ends, rows, listing));
  }

  /** A log has a row for each packet, and its best packet says little about the link. */
  private static void listMedian(Listing.Ends ends, List<Signal> rows, Listing listing) {
    if (rows.size() > 1) {
      listing.warn(
          rows.get(1).line,
          "the link from {} to {} is repeated; its median signal counts",
          ends.from(),
          ends.to());
    }
    rows.sort(Comparator.comparingDouble(row -> row.levelDbm.orElse(Double.NEGATIVE_INFINITY)));
    Signal median = rows.get((rows.size() - 1) / 2);
    listing.heard(median.line, ends, median.levelDbm, median.rateBps);
  }

  private static void warnOfUnusedColumns(Table table, List<Column> quality, Listing listing) {
    Row header = table.header();
    if (header == null) {
      return;
    }
    List<Column> used = new ArrayList<>(List.of(Column.SOURCE, Column.TARGET, Column.RATE));
    used.addAll(quality);
    table.columnsBesides(used).stream()
        .map(header::cell)
        .filter(heading -> !heading.isEmpty())
        .forEach(
            heading ->
                listing.warn(
                    header.line(),
                    "the column {} is not used; a link takes rate, and one of pdr, etx, loss, or rssi with snr",
                    heading));
  }

  private static Optional<Column> qualityColumn(Table table) {
    return Stream.of(Column.PDR, Column.ETX, Column.LOSS).filter(table::has).findFirst();
  }

  /** Empty where the row has neither an RSSI nor an SNR. */
  private static OptionalDouble levelDbm(Table table, Row row, Listing listing) {
    return listing.blame(
        row.line(),
        () ->
            SignalLevel.dbm(
                table.smallNumber(row, Column.RSSI),
                table.smallNumber(row, Column.SNR),
                ASSUMED_BANDWIDTH_HZ));
  }

  /** A row's pdr, from whichever column the table has. */
  static ToDoubleFunction<Row> quality(Table table, Listing listing) {
    Column column = qualityColumn(table).orElse(null);
    if (column == null) {
      return row -> 1;
    }
    boolean percent = column != Column.ETX && isInPercent(table, column, listing);
    return row -> {
      if (column == Column.ETX && Element.isInfinite(table.text(row, column))) {
        return 0;
      }
      Double value = table.smallNumber(row, column);
      if (value == null) {
        listing.warn(row.line(), "the link has no " + column.word() + ", and is taken as perfect");
        return 1;
      }
      if (column == Column.ETX) {
        return listing.pdrOfEtx(row.line(), value);
      }
      double share =
          listing.checked(
              row.line(), percent && !table.text(row, column).endsWith("%") ? value / 100 : value);
      return column == Column.LOSS ? 1 - share : share;
    };
  }

  private static boolean isInPercent(Table table, Column column, Listing listing) {
    if (table.heading(column).contains("%")) {
      return true;
    }
    // A 90 among fractions is a slip, and is refused on its line.
    if (table.rows().stream()
        .anyMatch(row -> table.text(row, column).matches("0[.,]\\d*[1-9]\\d*"))) {
      return false;
    }
    List<Double> bare = bareNumbers(table, column);
    boolean percent =
        !bare.isEmpty()
            && bare.get(0) >= 1
            && bare.get(bare.size() / 2) > MAX_USUAL_ETX
            && bare.get(bare.size() - 1) <= 100;
    if (percent) {
      listing.warn(
          0, "the column {} runs up to 100, and is read as percentages", table.heading(column));
    }
    return percent;
  }

  /** Those that are not 0 and have no per cent sign, in ascending order. */
  private static List<Double> bareNumbers(Table table, Column column) {
    return table.rows().stream()
        .map(row -> table.text(row, column))
        .filter(cell -> !cell.endsWith("%"))
        .map(Numbers::parse)
        .flatMapToDouble(OptionalDouble::stream)
        .filter(value -> value != 0)
        .sorted()
        .boxed()
        .toList();
  }

  private static void guessColumns(Table table, Listing listing) {
    List<Row> rows = table.rows();
    while (rows.size() > 1 && rows.get(0).cells().size() == 1 && rows.get(0).line() < 10) {
      Row title = rows.remove(0);
      listing.warn(title.line(), "{} is taken as a title", title.cell(0));
    }
    table.assume(Column.SOURCE, 0);
    table.assume(Column.TARGET, 1);
    table.assume(Column.PDR, 2);
    table.assume(Column.RATE, 3);
    if (rows.isEmpty()) {
      return;
    }
    rows.forEach(row -> checkLooksLikeLink(row, listing));
    Row first = rows.get(0);
    if (rows.stream()
        .allMatch(
            row -> !isNumber(row.cell(0)) && isNumber(row.cell(1)) && isNumber(row.cell(2)))) {
      throw listing.error(first.line(), "the rows could be links or positions" + NEEDS_HEADER);
    }
    List<Double> third = bareNumbers(table, Column.PDR);
    String meaning = rows.stream().allMatch(row -> row.cells().size() == 2) ? "" : ", pdr";
    if (!third.isEmpty() && third.get(third.size() - 1) > 1) {
      if (third.get(0) < 1 || third.get((third.size() - 1) / 2) > MAX_USUAL_ETX) {
        throw listing.error(
            first.line(),
            "the third column could be a pdr, a percentage, an ETX or a position" + NEEDS_HEADER);
      }
      table.forget(Column.PDR);
      table.assume(Column.ETX, 2);
      meaning = ", ETX";
    }
    listing.warn(
        first.line(),
        "has no known header, so every row is read as source, target"
            + meaning
            + ", starting with {} and {}",
        first.cell(0),
        first.cell(1));
  }

  private static void checkLooksLikeLink(Row row, Listing listing) {
    boolean fractionAsName = isNumber(row.cell(1)) && !row.cell(1).matches("\\d+(\\.0)?");
    if (row.cells().size() < 2
        || row.cells().size() > 4
        || fractionAsName
        || !(Table.isBlank(row.cell(2)) || isNumber(row.cell(2)))) {
      throw listing.error(
          row.line(),
          Spelling.quote(String.join(" ", row.cells()))
              + " is not a link, a known header or the start of a known format"
              + NEEDS_HEADER);
    }
  }

  private static boolean isNumber(String cell) {
    return Numbers.parse(cell).isPresent();
  }
}
