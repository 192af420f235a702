package org.ringlet.gateway.mqtt;

import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Place;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.link.Signal;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.SignalReport;
import org.ringlet.node.core.report.VersionReport;

/**
 * A node's report, as a bridge publishes it.
 *
 * @param via the gateway that received it
 * @param time by that gateway's clock
 * @param version of the software that it runs; older nodes send none
 * @param extensions what further protocols add, in base64 by their number
 */
public record StateMessage(
    int v,
    Address address,
    String name,
    @Nullable Place position,
    boolean gateway,
    Address via,
    Instant time,
    int boot,
    int sequence,
    int uptimeS,
    int nextWithinS,
    @Nullable Address duplicateOf,
    List<Neighbour> neighbours,
    Ring ring,
    Uplink uplink,
    double airtimeS,
    int outbox,
    @Nullable Trees trees,
    @Nullable Leaf leaf,
    @Nullable Trust trust,
    @Nullable String version,
    @Nullable Map<Integer, String> extensions) {

  private static final int MAX_NEIGHBOURS = 255;
  private static final int MAX_VERSION_CHARS = 64;

  /** Beyond what a report can carry. */
  private static final int MAX_DB = 255;

  private static final int MAX_EXTENSION_CHARS = 1400;

  /**
   * The shares are of beacons: those heard from the neighbour, and those that it hears. Only a link
   * in use, on a radio that measures, has the levels of its {@link Signal}.
   */
  public record Neighbour(
      Address address,
      int cost,
      double inbound,
      double outbound,
      @Nullable Double rssiDbm,
      @Nullable Double snrDb,
      @Nullable Double marginDb) {
    public Neighbour {
      Json.require(address != null && cost >= 0, "neighbour");
      Json.require(inbound >= 0 && inbound <= 1 && outbound >= 0 && outbound <= 1, "quality");
      Json.require(
          Stream.of(rssiDbm, snrDb, marginDb)
              .allMatch(level -> level == null || Math.abs(level) <= MAX_DB),
          "signal");
    }

    private static Neighbour of(Report.Link link, @Nullable Signal signal) {
      return new Neighbour(
          link.address(),
          link.cost(),
          rounded(link.inbound()),
          rounded(link.outbound()),
          signal == null ? null : signal.rssiDbm(),
          signal == null ? null : signal.snrDb(),
          signal == null ? null : signal.marginDb());
    }

    public Optional<Signal> signal() {
      return rssiDbm == null || snrDb == null || marginDb == null
          ? Optional.empty()
          : Optional.of(new Signal(rssiDbm, snrDb, marginDb));
    }
  }

  public record Ring(@Nullable Address left, @Nullable Address right) {}

  public record Uplink(
      String status, int distance, @Nullable Address parent, List<Address> successors) {
    public Uplink {
      Json.requireText(status, 32, "status");
      Json.requireList(successors, MAX_NEIGHBOURS, "successors");
      status = status.intern();
      successors = List.copyOf(successors);
    }
  }

  public StateMessage {
    Json.require(v == Json.VERSION, "version");
    Json.require(address != null && via != null && time != null, "address, via or time");
    Json.requireText(name, Directory.MAX_NAME_CHARS, "name");
    Json.requireList(neighbours, MAX_NEIGHBOURS, "neighbours");
    Json.require(version == null || version.length() <= MAX_VERSION_CHARS, "version");
    Json.require(ring != null && uplink != null, "ring or uplink");
    Json.require(
        uptimeS >= 0
            && nextWithinS >= 0
            && outbox >= 0
            && airtimeS >= 0
            && Double.isFinite(airtimeS),
        "counter");
    Json.require(
        extensions == null
            || (extensions.size() <= 256
                && extensions.values().stream()
                        .mapToInt(text -> String.valueOf(text).length())
                        .sum()
                    <= 2 * MAX_EXTENSION_CHARS),
        "extensions");
    neighbours = List.copyOf(neighbours);
  }

  public static StateMessage of(
      Address source, Report report, Address via, Instant time, Directory directory) {
    List<Report.Link> links = report.links();
    Map<Address, Signal> signals = SignalReport.of(report);
    Map<Integer, String> extensions = new TreeMap<>();
    report
        .extensions()
        .forEach((id, bytes) -> extensions.put(id, Base64.getEncoder().encodeToString(bytes)));
    return new StateMessage(
        Json.VERSION,
        source,
        directory.name(source),
        directory.position(source).orElse(null),
        report.gateway(),
        via,
        time,
        report.boot(),
        report.sequence(),
        report.uptimeS(),
        report.nextWithinS(),
        report.duplicateOf().orElse(null),
        links.stream().map(link -> Neighbour.of(link, signals.get(link.address()))).toList(),
        new Ring(report.left().orElse(null), report.right().orElse(null)),
        new Uplink(
            report.status().label(),
            report.distance(),
            links.stream()
                .filter(Report.Link::parent)
                .map(Report.Link::address)
                .findFirst()
                .orElse(null),
            links.stream().filter(Report.Link::successor).map(Report.Link::address).toList()),
        report.airtimeMs() / 1000.0,
        report.outbox(),
        Trees.of(report),
        Leaf.of(report, time),
        Trust.of(report),
        VersionReport.of(report).map(VersionReport::text).orElse(null),
        extensions.isEmpty() ? null : extensions);
  }

  private static double rounded(double share) {
    return Math.round(share * 100) / 100.0;
  }

  /** Within one boot the sequence decides, so the gateways' clocks need not agree. */
  public boolean isAfter(StateMessage other) {
    return boot == other.boot ? sequence > other.sequence : !time.isBefore(other.time);
  }

  /** The same report, by a clock that is so much ahead. */
  public StateMessage shifted(Duration shift) {
    return new StateMessage(
        v,
        address,
        name,
        position,
        gateway,
        via,
        time.plus(shift),
        boot,
        sequence,
        uptimeS,
        nextWithinS,
        duplicateOf,
        neighbours,
        ring,
        uplink,
        airtimeS,
        outbox,
        trees,
        leaf == null ? null : leaf.shifted(shift),
        trust,
        version,
        extensions);
  }

  /** Whether it is from a leaf that is off between its wakes. */
  public boolean sleeps() {
    return leaf != null && leaf.sleeps();
  }

  public Optional<Neighbour> parentLink() {
    return neighbours.stream().filter(link -> link.address.equals(uplink.parent)).findFirst();
  }

  public boolean lists(Address neighbour) {
    for (Neighbour each : neighbours) {
      if (each.address.equals(neighbour)) {
        return true;
      }
    }
    return false;
  }
}
