package org.ringlet.sim.calibrate;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.calibrate.Sample.End;
import org.ringlet.sim.input.InputFile;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.input.Units;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.SignalLevel;
import org.ringlet.sim.topology.Site;

/** The samples of one file, and what had to be assumed or left out to get them. */
final class Measurements {
  static final int MAX_SAMPLES = 200_000;

  /** Nearer than this, a distance is a receiver's way to say that it has no fix. */
  private static final double MIN_DISTANCE_M = 1;

  static final String NO_DISTANCE = "no distance of a metre or more";

  private static final double MAX_DISTANCE_M = 1e6;
  private static final double MAX_LOSS_DB = 250;

  private static final Set<String> SURVEY_ONLY_COLUMNS = Set.of("time", "probe", "direction");

  private record Omission(int firstLine, int rows) {}

  final Table table;
  final Setup setup;

  private final TextFile file;
  private final List<Sample> samples = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final Map<String, Omission> omissions = new LinkedHashMap<>();

  Measurements(Path path, Setup setup) {
    InputFile input = InputFile.read(path, Field.LAYOUT);
    this.file = input.text();
    this.table = Table.of(file, Field.LAYOUT);
    this.setup = setup;
    input.warnings().forEach(this::warn);
    if (table.header() == null) {
      throw error(
          0,
          "has no known header; give a table with distance_m and path_loss_db, a log of ringlet survey,"
              + " a Meshtastic range test or a gateway's signal.csv");
    }
    if (Field.PATH_LOSSES.stream().allMatch(table::has)) {
      readPathLosses();
    } else if (Field.RANGE_TEST.stream().allMatch(table::has)) {
      RangeTest.read(this);
    } else {
      SignalHistory.read(this);
    }
  }

  List<Sample> samples() {
    return samples;
  }

  List<String> warnings() {
    List<String> all = new ArrayList<>(warnings);
    omissions.forEach(
        (reason, omission) ->
            all.add(
                BadInputException.located(
                    file.name(),
                    omission.firstLine,
                    (omission.rows == 1
                            ? "this row is"
                            : "this row and " + (omission.rows - 1) + " more are")
                        + " left out: "
                        + reason)));
    return all;
  }

  BadInputException error(int line, String cause) {
    return file.error(line, cause);
  }

  void warn(String warning) {
    warnings.add(BadInputException.located(file.name(), 0, warning));
  }

  void leaveOut(Row row, String reason) {
    omissions.merge(
        reason,
        new Omission(row.line(), 1),
        (first, next) -> new Omission(first.firstLine, first.rows + 1));
  }

  void add(Row row, Sample sample) {
    if (!(sample.lossDb() > 0 && sample.lossDb() <= MAX_LOSS_DB)) {
      throw error(
          row.line(),
          "a path loss is a positive number up to %s dB, and not %s"
              .formatted(Numbers.format(MAX_LOSS_DB), Numbers.format(sample.lossDb())));
    }
    if (setup.terrain() != null && (sample.from().place() == null || sample.to().place() == null)) {
      leaveOut(
          row,
          "--terrain needs the latitude and longitude of both ends (for a survey, give --from)");
      return;
    }
    if (samples.size() == MAX_SAMPLES) {
      throw error(row.line(), "has more measurements than the limit of " + MAX_SAMPLES);
    }
    samples.add(sample);
  }

  /** Null where the row has none. */
  @Nullable Double distanceM(Row row) {
    Double metres = table.lengthM(row, Field.DISTANCE);
    if (metres == null) {
      return null;
    }
    if (metres < 0 || metres > MAX_DISTANCE_M) {
      throw error(row.line(), Numbers.format(metres) + " m is not the length of a radio link");
    }
    return metres < MIN_DISTANCE_M ? null : metres;
  }

  /** The level by the row's SNR and this RSSI; empty if there is neither. */
  OptionalDouble levelDbm(Row row, @Nullable Double rssiDbm, Setup.Radio radio) {
    try {
      return SignalLevel.dbm(
          rssiDbm, table.smallNumber(row, Field.SNR), radio.modulation().bandwidthHz());
    } catch (IllegalArgumentException wrong) {
      throw error(row.line(), String.valueOf(wrong.getMessage()));
    }
  }

  End sender(Row row) {
    LatLon place = place(row, Field.TX_LATITUDE, Field.TX_LONGITUDE);
    return new End(
        place == null ? setup.base() : place, heightM(row, Field.TX_HEIGHT, setup.senderHeightM()));
  }

  End receiver(Row row) {
    return new End(
        place(row, Field.RX_LATITUDE, Field.RX_LONGITUDE),
        heightM(row, Field.RX_HEIGHT, setup.receiverHeightM()));
  }

  private @Nullable LatLon place(Row row, Field latitude, Field longitude) {
    if (setup.terrain() == null) {
      return null;
    }
    Double north = table.smallNumber(row, latitude);
    Double east = table.smallNumber(row, longitude);
    return north == null || east == null || (north == 0 && east == 0)
        ? null
        : new LatLon(north, east);
  }

  private double heightM(Row row, Field field, double usualM) {
    String height = table.text(row, field);
    try {
      return Table.isBlank(height)
          ? usualM
          : Site.requireAntennaHeightM(Units.heightM(table.heading(field), height));
    } catch (IllegalArgumentException wrong) {
      throw error(row.line(), String.valueOf(wrong.getMessage()));
    }
  }

  /** The plain table, which the log of {@code ringlet survey} is too. */
  private void readPathLosses() {
    if (setup.describesRadio()) {
      warn("gives the path loss itself, so the radio's settings are not used");
    }
    warnOfUnknownColumns();
    if (!table.has(Field.HEARD)) {
      warn(
          "has no column called heard; if lost packets are missing from it, the fit is too hopeful far out");
    }
    for (Row row : table.rows()) {
      Double distanceM = distanceM(row);
      Double lossDb = table.smallNumber(row, Field.PATH_LOSS);
      Sample.Kind kind = wasHeard(row) ? Sample.Kind.EXACT : Sample.Kind.LOST;
      if (distanceM == null) {
        leaveOut(row, NO_DISTANCE);
      } else if (lossDb == null) {
        throw error(
            row.line(),
            "the path loss is missing; for a lost packet, give the highest loss that could have been heard");
      } else {
        add(row, new Sample(distanceM, lossDb, kind, sender(row), receiver(row)));
      }
    }
  }

  private void warnOfUnknownColumns() {
    List<String> unknown =
        table.columnsBesides(List.of(Field.values())).stream()
            .map(Objects.requireNonNull(table.header())::cell)
            .filter(heading -> !heading.isEmpty() && !SURVEY_ONLY_COLUMNS.contains(heading))
            .map(Spelling::quote)
            .toList();
    if (!unknown.isEmpty()) {
      warn(
          "columns that are not used: "
              + String.join(", ", unknown)
              + "; a fit takes distance_m, path_loss_db, heard, tx_height_m and rx_height_m");
    }
  }

  private boolean wasHeard(Row row) {
    String cell = table.text(row, Field.HEARD);
    if (!table.has(Field.HEARD) || cell.matches("(?i)1([.,]0+)?|true|yes|y")) {
      return true;
    }
    if (cell.matches("(?i)0([.,]0+)?|false|no|n")) {
      return false;
    }
    throw error(row.line(), "heard must be 1 or 0, not " + Spelling.quote(cell));
  }
}
