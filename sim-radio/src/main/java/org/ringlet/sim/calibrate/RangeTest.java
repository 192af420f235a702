package org.ringlet.sim.calibrate;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.hal.lora.Modulation;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.calibrate.Sample.End;
import org.ringlet.sim.input.Rows.Row;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.SignalLevel;

/** The CSV that Meshtastic's firmware and apps save in a range test. */
final class RangeTest {
  /** The preset LongFast, from an SX1262 at full power. */
  private static final Modulation USUAL_MODULATION = new Modulation(11, 250_000, 5, 16);

  private static final double USUAL_POWER_DBM = 22;

  /** The sender numbers its packets, so a missing number is a lost packet. */
  private static final Pattern NUMBERED = Pattern.compile("(?i)seq (\\d{1,9})");

  /** A longer silence is more likely a receiver that was switched off. */
  private static final int MAX_LOST_IN_A_ROW = 200;

  private static final Pattern TIME = Pattern.compile("[\\d?]{1,2}:[\\d?]{2}.*");

  /** The number is negative for a packet that has none. */
  private record Packet(Row row, @Nullable Double rssiDbm, int number) {}

  private final Measurements log;
  private final Table table;
  private final Setup.Radio radio;

  private RangeTest(Measurements log) {
    this.log = log;
    this.table = log.table;
    this.radio =
        log.setup.radio(USUAL_POWER_DBM, LoraSettings.DEFAULT_ANTENNA_GAIN_DBI, USUAL_MODULATION);
  }

  static void read(Measurements log) {
    RangeTest test = new RangeTest(log);
    if (!log.setup.describesWholeRadio()) {
      log.warn(
          "does not give the radio's settings, so it is read as measured with %s; see --help for the options that change them"
              .formatted(test.radio.describe()));
    }
    List<Packet> packets = test.packets();
    if (packets.stream().allMatch(packet -> packet.number < 0)) {
      log.warn(
          "has no payloads such as \"seq 12\", so lost packets cannot be counted and the fit is too hopeful far out");
    }
    // Test packets and other traffic start with different hop limits.
    packets.stream()
        .collect(
            Collectors.groupingBy(
                packet -> List.of(test.table.text(packet.row, Field.SENDER), packet.number < 0),
                LinkedHashMap::new,
                Collectors.toList()))
        .values()
        .forEach(test::readSender);
  }

  /** The firmware ends a row before it writes the RSSI, which so starts the next line. */
  private List<Packet> packets() {
    List<Packet> packets = new ArrayList<>();
    for (Row line : table.rows()) {
      Row row = line;
      OptionalDouble lateRssi = Numbers.parse(line.cell(0));
      if (table.has(Field.RSSI)
          && lateRssi.isPresent()
          && (line.cells().size() == 1 || TIME.matcher(line.cell(1)).matches())) {
        if (!packets.isEmpty()) {
          Packet last = packets.remove(packets.size() - 1);
          packets.add(new Packet(last.row, lateRssi.getAsDouble(), last.number));
        }
        row = new Row(line.line(), line.cells().subList(1, line.cells().size()));
      }
      if (!row.cells().isEmpty()) {
        Matcher numbered = NUMBERED.matcher(table.text(row, Field.PAYLOAD));
        packets.add(
            new Packet(
                row,
                table.smallNumber(row, Field.RSSI),
                numbered.matches() ? Integer.parseInt(numbered.group(1)) : -1));
      }
    }
    return packets;
  }

  private void readSender(List<Packet> packets) {
    double fullHopLimit =
        packets.stream().mapToDouble(p -> hops(p, Field.HOP_LIMIT)).max().orElse(0);
    Packet previous = null;
    for (Packet packet : packets) {
      Double distanceM = log.distanceM(packet.row);
      double hopStart = hops(packet, Field.HOP_START);
      boolean relayed = hops(packet, Field.HOP_LIMIT) < (hopStart > 0 ? hopStart : fullHopLimit);
      if (distanceM == null) {
        log.leaveOut(packet.row, Measurements.NO_DISTANCE);
        previous = null;
        continue;
      }
      if (previous != null && packet.number >= 0) {
        addLost(previous, packet);
      }
      if (!relayed) {
        addHeard(packet, distanceM);
      } else if (packet.number < 0 || (previous != null && previous.number == packet.number)) {
        log.leaveOut(packet.row, "relayed by another node");
      } else {
        // A copy straight from the sender would have come first.
        add(packet.row, distanceM, radio.maxLossDb(), Sample.Kind.LOST);
      }
      previous = packet;
    }
  }

  private double hops(Packet packet, Field field) {
    return Objects.requireNonNullElse(table.smallNumber(packet.row, field), 0.0);
  }

  private void addHeard(Packet packet, double distanceM) {
    Double rssiDbm = packet.rssiDbm == null || packet.rssiDbm == 0 ? null : packet.rssiDbm;
    double snrDb = Objects.requireNonNullElse(table.smallNumber(packet.row, Field.SNR), 0.0);
    // What came by MQTT has zeros for its signal. Test packets are not sent that way.
    OptionalDouble levelDbm =
        rssiDbm == null && snrDb == 0 && packet.number < 0
            ? OptionalDouble.empty()
            : log.levelDbm(packet.row, rssiDbm, radio);
    if (levelDbm.isEmpty()) {
      log.leaveOut(packet.row, "no signal");
    } else if (rssiDbm == null && snrDb >= SignalLevel.LINEAR_SNR_DB) {
      double limitDbm =
          SignalLevel.noiseDbm(radio.modulation().bandwidthHz()) + SignalLevel.LINEAR_SNR_DB;
      add(packet.row, distanceM, radio.lossDb(limitDbm), Sample.Kind.SATURATED);
    } else {
      add(packet.row, distanceM, radio.lossDb(levelDbm.getAsDouble()), Sample.Kind.EXACT);
    }
  }

  private void add(Row row, double distanceM, double lossDb, Sample.Kind kind) {
    log.add(row, new Sample(distanceM, lossDb, kind, log.sender(row), log.receiver(row)));
  }

  /** The packets between two that arrived are placed evenly between them. */
  private void addLost(Packet before, Packet after) {
    int steps = after.number - before.number;
    if (steps - 1 > MAX_LOST_IN_A_ROW) {
      log.warn(
          "the %d packets missing before line %d are taken as a pause, and not as lost"
              .formatted(steps - 1, after.row.line()));
      return;
    }
    double fromM = Objects.requireNonNull(log.distanceM(before.row));
    double toM = Objects.requireNonNull(log.distanceM(after.row));
    for (int step = 1; step < steps; step++) {
      double share = (double) step / steps;
      log.add(
          after.row,
          new Sample(
              fromM + share * (toM - fromM),
              radio.maxLossDb(),
              Sample.Kind.LOST,
              between(log.sender(before.row), log.sender(after.row), share),
              between(log.receiver(before.row), log.receiver(after.row), share)));
    }
  }

  private static End between(End from, End to, double share) {
    LatLon start = from.place();
    LatLon end = to.place();
    if (start == null || end == null) {
      return to;
    }
    Position way = end.relativeTo(start);
    return new End(start.plus(new Position(share * way.xM(), share * way.yM())), to.heightM());
  }
}
