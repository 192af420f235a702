package org.ringlet.gateway.store;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Label;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.link.Signal;
import org.ringlet.node.core.wire.MalformedException;
import org.tinylog.Logger;

/** Reads a store, also while a collector writes it. Each query has a connection of its own. */
public final class History {
  private static final int CHART_POINTS = 240;

  /** Over a month of 500 nodes on LoRa. */
  private static final int RECENT_SIGNALS = 200_000;

  /** A span of time, for one node or for all. */
  public record Range(@Nullable Address node, Instant from, Instant to) {
    String condition() {
      return (node == null ? "?1 IS NULL" : "node = ?1") + " AND time_ms BETWEEN ?2 AND ?3";
    }

    /**
     * The same for a table whose index starts with the node. A span of all nodes would read the
     * whole table, so each node's part of the index is asked where that span begins and ends.
     */
    String conditionOn(String table) {
      if (node != null || from.toEpochMilli() == Long.MIN_VALUE) {
        return condition();
      }
      String rows =
          """
      FROM %1$s WHERE time_ms BETWEEN ?2 AND ?3 AND node IN (
        WITH RECURSIVE nodes (name) AS (
          SELECT min(node) FROM %1$s UNION ALL
          SELECT (SELECT min(node) FROM %1$s WHERE node > name) FROM nodes WHERE name NOT NULL)
        SELECT name FROM nodes)"""
              .formatted(table);
      return "%1$s AND rowid BETWEEN (SELECT min(+rowid) %2$s) AND (SELECT max(+rowid) %2$s)"
          .formatted(condition(), rows);
    }

    @Nullable Object[] values() {
      return new @Nullable Object[] {
        node == null ? null : node.toString(), from.toEpochMilli(), to.toEpochMilli()
      };
    }
  }

  /** Each point is the time in milliseconds, and the mean, least and greatest value around it. */
  public record Series(String device, String quantity, String unit, List<List<Number>> points) {}

  private final Path file;

  private final Directory names;

  public History(Path directory) {
    this(directory, Directory.EMPTY);
  }

  /** A node that is renamed in {@code names} has that name before it has reported under it. */
  public History(Path directory, Directory names) {
    this.file = directory.resolve(Store.FILE);
    this.names = names;
  }

  /** By address. */
  private Map<String, String> renamed() {
    Map<String, String> renamed = new HashMap<>();
    for (Label label : names.labels()) {
      if (label.name() != null) {
        renamed.put(label.address().toString(), label.name());
      }
    }
    return renamed;
  }

  private Database open() throws IOException {
    return Database.openForReading(file, Schema.MIGRATIONS.size());
  }

  /** The last state of every node, where it can still be read. */
  public void eachLatestState(Consumer<StateMessage> states) throws IOException {
    each("SELECT node, state FROM node", StateMessage.class, (node, state) -> states.accept(state));
  }

  /** The last values of every device, and then the fault of each that has failed since. */
  public void eachLatestReading(Consumer<ReadingMessage> readings) throws IOException {
    try (Database database = open()) {
      new DeviceRows(database).latest().forEach(readings);
    }
  }

  public void eachForgotten(BiConsumer<Address, Tombstone> nodes) throws IOException {
    each("SELECT node, tombstone FROM forgotten", Tombstone.class, nodes);
  }

  private <T> void each(String query, Class<T> type, BiConsumer<Address, T> messages)
      throws IOException {
    try (Database database = open()) {
      database.each(
          query,
          row -> {
            try {
              messages.accept(
                  Address.parse(String.valueOf(row.getString(1))),
                  Json.parse(row.getBytes(2), type));
            } catch (MalformedException | IllegalArgumentException e) {
              Logger.warn("{}: skipped a damaged record of a node", file);
            }
          });
    }
  }

  /** Newest first. */
  public List<Event> events(@Nullable Address node, int limit) throws IOException {
    return events(node, null, limit);
  }

  /** Only those of one kind, unless that is null. */
  public List<Event> events(@Nullable Address node, @Nullable String kind, int limit)
      throws IOException {
    try (Database database = open()) {
      return database.list(
          "SELECT time_ms, node, name, kind, text FROM event WHERE %s AND %s ORDER BY rowid DESC LIMIT ?2"
              .formatted(
                  node == null ? "?1 IS NULL" : "node = ?1",
                  kind == null ? "?3 IS NULL" : "kind = ?3"),
          row ->
              new Event(
                  Instant.ofEpochMilli(row.getLong(1)),
                  Address.parse(row.getString(2)),
                  row.getString(3),
                  row.getString(4),
                  row.getString(5)),
          node == null ? null : node.toString(),
          limit,
          kind);
    }
  }

  /** The newest samples, oldest first. */
  public void eachRecentSignal(Consumer<SignalSample> samples) throws IOException {
    try (Database database = open()) {
      database.each(
          """
          SELECT node, neighbour, time_ms, rssi_dbm, snr_db, margin_db FROM signal
          WHERE rowid > (SELECT max(rowid) FROM signal) - ? ORDER BY rowid""",
          row -> {
            try {
              samples.accept(
                  new SignalSample(
                      Address.parse(String.valueOf(row.getString(1))),
                      Address.parse(String.valueOf(row.getString(2))),
                      Instant.ofEpochMilli(row.getLong(3)),
                      new Signal(row.getDouble(4), row.getDouble(5), row.getDouble(6))));
            } catch (IllegalArgumentException e) {
              Logger.warn("{}: skipped a damaged record of a link", file);
            }
          },
          RECENT_SIGNALS);
    }
  }

  /** A node's readings and hourly figures, thinned to what a chart can show. */
  public List<Series> series(Address node, Instant from, Instant to) throws IOException {
    Range range = new Range(node, from, to);
    return thinned(
        """
        SELECT device, quantity, unit, time_ms, value, value, value, 1
        FROM reading WHERE %1$s AND value IS NOT NULL
        UNION ALL SELECT device, quantity, unit, time_ms, mean, min, max, count
        FROM hourly_reading WHERE %1$s"""
            .formatted(range.condition()),
        range);
  }

  /**
   * As {@link #series}, but quick for any span. In a long one, each point stands for whole
   * summaries.
   */
  public List<Series> coarseSeries(Address node, Instant from, Instant to) throws IOException {
    Range range = new Range(node, from, to);
    boolean isLong;
    try (Database database = open()) {
      isLong = new Summaries(database).canChart(range);
    }
    return isLong
        ? thinned(Summaries.CHART_ROWS, range, Summaries::wholePeriods)
        : series(node, from, to);
  }

  /** The same for its links, with each neighbour's address in the place of a device. */
  public List<Series> signalSeries(Address node, Instant from, Instant to) throws IOException {
    Range range = new Range(node, from, to);
    return thinned(
        """
        SELECT neighbour, 'margin', 'dB', time_ms, margin_db, margin_db, margin_db, 1
        FROM signal WHERE %1$s
        UNION ALL SELECT neighbour, 'rssi', 'dBm', time_ms, rssi_dbm, rssi_dbm, rssi_dbm, 1
        FROM signal WHERE %1$s
        UNION ALL SELECT neighbour, 'snr', 'dB', time_ms, snr_db, snr_db, snr_db, 1
        FROM signal WHERE %1$s"""
            .formatted(range.condition()),
        range);
  }

  private List<Series> thinned(String rows, Range range) throws IOException {
    return thinned(rows, range, UnaryOperator.identity());
  }

  /** {@code rounding} takes and gives SQL for the milliseconds that one point stands for. */
  private List<Series> thinned(String rows, Range range, UnaryOperator<String> rounding)
      throws IOException {
    String pointMs = "(1 + (max(time_ms) - min(time_ms)) / " + CHART_POINTS + ")";
    Map<List<String>, Series> series = new LinkedHashMap<>();
    try (Database database = open()) {
      database.each(
          """
          WITH span (device, quantity, unit, time_ms, mean, min, max, count) AS (%s)
          SELECT device, quantity, unit, max(time_ms), sum(mean * count) / sum(count), min(min), max(max)
          FROM span
          GROUP BY time_ms / (SELECT %s FROM span), device, quantity, unit
          ORDER BY 1, 2, 4"""
              .formatted(rows, rounding.apply(pointMs)),
          row ->
              series
                  .computeIfAbsent(
                      List.of(row.getString(1), row.getString(2), row.getString(3)),
                      key -> new Series(key.get(0), key.get(1), key.get(2), new ArrayList<>()))
                  .points()
                  .add(
                      List.of(
                          row.getLong(4), row.getDouble(5), row.getDouble(6), row.getDouble(7))),
          range.values());
    }
    return List.copyOf(series.values());
  }

  /** One row for each quantity of each reading, in the order of storing or, for one node, time. */
  public void writeReadingsCsv(Range range, Writer out) throws IOException {
    Csv csv =
        new Csv(
            out,
            "time",
            "address",
            "name",
            "device",
            "quantity",
            "value",
            "unit",
            "text",
            "time_uncertain",
            "id");
    Map<String, String> renamed = renamed();
    try (Database database = open()) {
      database.each(
          """
          SELECT time_ms, node, coalesce((SELECT name FROM node n WHERE n.node = reading.node), node),
            device, quantity, value, unit, text, time_uncertain, reading_id
          FROM (SELECT * FROM filed_reading WHERE %s UNION ALL SELECT * FROM recent_reading WHERE %s)
            AS reading"""
                  .formatted(range.conditionOn(Store.FILED), range.condition())
              + (range.node == null ? "" : " ORDER BY time_ms"),
          row ->
              csv.row(
                  Instant.ofEpochMilli(row.getLong(1)),
                  row.getString(2),
                  renamed.getOrDefault(row.getString(2), row.getString(3)),
                  row.getString(4),
                  row.getString(5),
                  row.getObject(6),
                  row.getString(7),
                  row.getString(8),
                  row.getBoolean(9),
                  row.getString(10)),
          range.values());
    }
  }

  /** For each change in a node's place in the mesh, one row for each neighbour that it then had. */
  public void writeLinksCsv(Range range, Writer out) throws IOException {
    Csv csv =
        new Csv(
            out,
            "time",
            "address",
            "name",
            "neighbour",
            "cost",
            "inbound",
            "outbound",
            "successor");
    try (Database database = open()) {
      database.each(
          "SELECT state FROM topology WHERE " + range.conditionOn("topology"),
          row -> {
            StateMessage state = Json.parse(row.getBytes(1), StateMessage.class);
            for (StateMessage.Neighbour each : state.neighbours()) {
              csv.row(
                  state.time(),
                  state.address().toString(),
                  state.name(),
                  each.address().toString(),
                  each.cost(),
                  each.inbound(),
                  each.outbound(),
                  state.uplink().successors().contains(each.address()));
            }
          },
          range.values());
    }
  }

  /** The readings that are past their retention: a row for each hour of each quantity. */
  public void writeHourlyCsv(Range range, Writer out) throws IOException {
    writeCsv(
        "hourly_reading",
        List.of("device", "quantity", "unit", "min", "mean", "max", "count"),
        range,
        out);
  }

  /** A row for each sample of each link in use. */
  public void writeSignalCsv(Range range, Writer out) throws IOException {
    writeCsv("signal", List.of("neighbour", "rssi_dbm", "snr_db", "margin_db"), range, out);
  }

  private void writeCsv(String table, List<String> columns, Range range, Writer out)
      throws IOException {
    String[] header =
        Stream.concat(Stream.of("time", "address", "name"), columns.stream())
            .toArray(String[]::new);
    Csv csv = new Csv(out, header);
    Map<String, String> renamed = renamed();
    try (Database database = open()) {
      database.each(
          "SELECT time_ms, node, coalesce((SELECT name FROM node n WHERE n.node = %1$s.node), node), %2$s FROM %1$s WHERE %3$s"
              .formatted(table, String.join(", ", columns), range.conditionOn(table)),
          row -> {
            Object[] cells = new Object[header.length];
            cells[0] = Instant.ofEpochMilli(row.getLong(1));
            for (int i = 1; i < cells.length; i++) {
              cells[i] = row.getObject(i + 1);
            }
            cells[2] = renamed.getOrDefault(row.getString(2), row.getString(3));
            csv.row(cells);
          },
          range.values());
    }
  }
}
