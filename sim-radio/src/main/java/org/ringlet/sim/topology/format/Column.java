package org.ringlet.sim.topology.format;

import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.ringlet.sim.input.Heading;
import org.ringlet.sim.input.Layout;

/** What a table's column or a graph's attribute means, by the names that people give it. */
enum Column implements Heading {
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
  RSSI("rssi", "rssidbm", "rxrssi", "meanrssi", "signal", "signaldbm"),
  SNR("snr", "snrdb", "rxsnr", "meansnr"),
  RATE("rate", "ratebps", "bitrate", "datarate", "bps"),
  TIME("datetime", "timestamp", "time", "date"),
  CHANNEL("channel"),
  ID("id", "nodeid", "node"),
  NAME("name", "nodename", "site", "sitename", "station", "sensor", "device"),
  LONG_NAME("longname", "advname", "user"),
  LABEL("label", "hostname", "title"),
  X(
      "x",
      "xm",
      "east",
      "easting",
      "eastingm",
      "utme",
      "utmx",
      "utmeast",
      "utmeasting",
      "xcoord",
      "pointx"),
  Y(
      "y",
      "ym",
      "north",
      "northing",
      "northingm",
      "utmn",
      "utmy",
      "utmnorth",
      "utmnorthing",
      "ycoord",
      "pointy"),
  ZONE("zone", "utmzone", "gridzone", "zonenumber", "epsg"),
  BAND("band", "zoneletter", "latitudeband", "utmband"),
  HEMISPHERE("hemisphere"),
  LATITUDE(
      "latitude",
      "lat",
      "decimallatitude",
      "latitudedeg",
      "latdeg",
      "latitudedegrees",
      "latdegrees",
      "latdd",
      "gpslatitude",
      "gpslat",
      "advlat"),
  LONGITUDE(
      "longitude",
      "lon",
      "lng",
      "long",
      "decimallongitude",
      "longitudedeg",
      "londeg",
      "longdeg",
      "longitudedegrees",
      "londegrees",
      "londd",
      "gpslongitude",
      "gpslon",
      "advlon"),
  LATITUDE_MINUTES("latitudemin", "latmin", "latitudeminutes", "latminutes"),
  LATITUDE_SECONDS("latitudesec", "latsec", "latitudeseconds", "latseconds"),
  LONGITUDE_MINUTES("longitudemin", "lonmin", "longmin", "longitudeminutes", "lonminutes"),
  LONGITUDE_SECONDS("longitudesec", "lonsec", "longsec", "longitudeseconds", "lonseconds"),
  NORTH_SOUTH("ns", "latns", "latdir", "latref", "latituderef", "gpslatituderef", "lathemisphere"),
  EAST_WEST("ew", "lonew", "londir", "lonref", "longituderef", "gpslongituderef", "lonhemisphere"),
  VERBATIM_LATITUDE("verbatimlatitude"),
  VERBATIM_LONGITUDE("verbatimlongitude"),
  COORDINATES(
      "coordinates",
      "coordinate",
      "coords",
      "gps",
      "gpscoordinates",
      "position",
      "location",
      "latlon",
      "latlng",
      "latlong",
      "latitudelongitude",
      "lonlat",
      "lnglat",
      "longlat",
      "longitudelatitude",
      "utm",
      "wkt",
      "wktgeom",
      "geometry",
      "geom",
      "thegeom",
      "footprintwkt",
      "verbatimcoordinates"),
  ANTENNA_HEIGHT("antennaheight", "antennaheightm", "mastheight", "mastheightm", "heightagl");

  static final Layout LAYOUT =
      new Layout(
          List.of(values()),
          List.of(
              Set.of(SOURCE, TARGET),
              Set.of(X, Y),
              Set.of(LATITUDE, LONGITUDE),
              Set.of(VERBATIM_LATITUDE, VERBATIM_LONGITUDE)),
          Map.of(COORDINATES, PositionColumns.LIKE_COORDINATES));

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> spellings;

  Column(String... spellings) {
    this.spellings = List.of(spellings);
  }

  static Optional<Column> of(String heading) {
    return Heading.find(heading, List.of(values()));
  }

  @Override
  public List<String> spellings() {
    return spellings;
  }

  @Override
  public boolean mayRepeat() {
    return EnumSet.of(TIME, ID, NAME, LONG_NAME, LABEL, RSSI, SNR, ZONE, BAND, COORDINATES)
        .contains(this);
  }

  @Override
  public boolean isWhole() {
    return this == RATE;
  }
}
