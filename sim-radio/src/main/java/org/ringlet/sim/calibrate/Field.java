package org.ringlet.sim.calibrate;

import java.util.List;
import java.util.Map;
import java.util.Set;
import org.ringlet.sim.input.Heading;
import org.ringlet.sim.input.Layout;

/** The columns of the files of measurements. */
enum Field implements Heading {
  DISTANCE("distance", "distancem", "dist", "distm"),
  PATH_LOSS("pathloss", "pathlossdb"),
  HEARD("heard", "received"),
  TX_HEIGHT("txheight", "txheightm"),
  RX_HEIGHT("rxheight", "rxheightm"),
  TX_LATITUDE("senderlat", "txlat", "txlatitude"),
  TX_LONGITUDE("senderlong", "txlon", "txlongitude"),
  RX_LATITUDE("rxlat", "rxlatitude", "latitude", "lat"),
  RX_LONGITUDE("rxlong", "rxlon", "rxlongitude", "longitude", "lon"),
  RSSI("rssi", "rssidbm", "rxrssi"),
  SNR("snr", "snrdb", "rxsnr"),
  MARGIN("margin", "margindb"),
  SENDER("from"),
  HOP_LIMIT("hoplimit"),
  HOP_START("hopstart"),
  PAYLOAD("payload"),
  ADDRESS("address"),
  NAME("name"),
  NEIGHBOUR("neighbour", "neighbor");

  static final Set<Heading> PATH_LOSSES = Set.of(DISTANCE, PATH_LOSS);
  static final Set<Heading> RANGE_TEST = Set.of(SENDER, DISTANCE, SNR);
  static final Set<Heading> SIGNAL_HISTORY = Set.of(ADDRESS, NEIGHBOUR, RSSI);
  static final Layout LAYOUT =
      new Layout(List.of(values()), List.of(PATH_LOSSES, RANGE_TEST, SIGNAL_HISTORY), Map.of());

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> spellings;

  Field(String... spellings) {
    this.spellings = List.of(spellings);
  }

  @Override
  public List<String> spellings() {
    return spellings;
  }
}
