package org.ringlet.sim.topology.format;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** What a table's column or a graph's attribute means, by the names that people give it. */
enum Column {
  SOURCE(
      "source",
      "from",
      "src",
      "sourceid",
      "sourcenode",
      "fromnode",
      "node1",
      "nodea",
      "sender",
      "tx"),
  TARGET(
      "target",
      "to",
      "dst",
      "targetid",
      "targetnode",
      "tonode",
      "node2",
      "nodeb",
      "receiver",
      "rx",
      "dest",
      "destination"),
  PDR(
      "pdr",
      "prr",
      "quality",
      "linkquality",
      "lq",
      "tq",
      "delivery",
      "deliveryratio",
      "reliability"),
  ETX("etx"),
  LOSS("loss", "packetloss"),
  RATE("rate", "ratebps", "bitrate", "datarate", "bps"),
  TIME("datetime", "timestamp", "time", "date"),
  CHANNEL("channel"),
  ID("id", "nodeid", "node"),
  NAME("name", "nodename", "site", "sitename", "station", "sensor", "device"),
  LABEL("label", "hostname", "title"),
  X("x", "xm", "east", "easting"),
  Y("y", "ym", "north", "northing"),
  LATITUDE("latitude", "lat"),
  LONGITUDE("longitude", "lon", "lng", "long");

  private static final int MAX_HEADING_CHARS = 60;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> spellings;

  Column(String... spellings) {
    this.spellings = List.of(spellings);
  }

  /** Letter case, punctuation and a unit in brackets do not count. */
  static Optional<Column> of(String heading) {
    if (heading.length() > MAX_HEADING_CHARS) {
      return Optional.empty();
    }
    String plain =
        heading.toLowerCase(Locale.ROOT).replaceAll("[(\\[][^)\\]]*[)\\]]|[^\\p{L}\\d]", "");
    for (Column column : values()) {
      if (column.spellings.contains(plain)) {
        return Optional.of(column);
      }
    }
    return Optional.empty();
  }

  String word() {
    return spellings.get(0);
  }
}
