package org.ringlet.gateway.twin;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.collector.NetJson;
import org.ringlet.gateway.collector.NodeView;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.config.Place;
import org.ringlet.gateway.mqtt.Leaf;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.tomlj.Toml;

/** Turns a collector's map into a scenario. */
final class Twin {
  private final NetJson mesh;
  private final Map<Address, String> names = new LinkedHashMap<>();
  private final StringBuilder toml = new StringBuilder();

  private Twin(NetJson mesh) {
    this.mesh = mesh;
    Set<String> taken = new HashSet<>();
    for (NetJson.Node node : mesh.nodes()) {
      String name = Spelling.printable(node.label()).strip();
      boolean usable =
          !name.isEmpty() && name.length() <= Directory.MAX_NAME_CHARS && taken.add(name);
      names.put(node.id(), usable ? name : node.id().toString());
    }
  }

  /** Without LoRa settings the radio is Wi-Fi. */
  static String scenario(NetJson mesh, @Nullable LoraSettings lora) {
    Twin twin = new Twin(mesh);
    twin.head(lora);
    twin.leaves();
    twin.nodes();
    twin.links();
    return twin.toml.toString();
  }

  private void head(@Nullable LoraSettings lora) {
    String gateways =
        mesh.nodes().stream()
            .filter(node -> node.properties().gateway())
            .map(node -> name(node.id()))
            .collect(Collectors.joining(", "));
    line("# The links are as the nodes measured them. The traffic is a placeholder.");
    line("format = " + (leafNodes().isEmpty() ? 1 : 2));
    line("name = " + quote(Spelling.printable(mesh.label())));
    line("duration = " + quote(lora == null ? "20m" : "12h"));
    line("radio = " + quote(lora == null ? "wifi" : "lora"));
    line("gateways = [" + gateways + "]");
    if (lora != null) {
      line("\n[lora]");
      line("region = " + quote(lora.region().name()));
      line("frequency_mhz = " + lora.frequencyHz() / 1e6);
      line("spreading_factor = " + lora.modulation().spreadingFactor());
      line("bandwidth_khz = " + lora.modulation().bandwidthHz() / 1e3);
      line("coding_rate = " + lora.modulation().codingRate());
      line("preamble_symbols = " + lora.modulation().preambleSymbols());
      line("power_dbm = " + lora.powerDbm());
      line("antenna_gain_dbi = " + lora.antennaGainDbi());
      if (lora.rnodes()) {
        line("rnodes = true");
      }
    }
    if (!gateways.isEmpty()) {
      line("\n[[traffic]]\nkind = \"reading\"");
      line("start = " + quote(lora == null ? "2m" : "1h"));
      line("stop = " + quote(lora == null ? "15m" : "9h"));
      line("every = " + quote(lora == null ? "30s" : "30m"));
    }
  }

  private List<NetJson.Node> leafNodes() {
    return mesh.nodes().stream().filter(node -> node.properties().leaf() != null).toList();
  }

  /** A scenario has one period for all leaves, so the shortest gives the most traffic. */
  private void leaves() {
    List<NetJson.Node> leaves = leafNodes();
    if (leaves.isEmpty()) {
      return;
    }
    line("\n# Of a leaf's links, only that to its last host is known.");
    line("[leaves]");
    line(
        leaves.stream()
            .map(node -> name(node.id()))
            .collect(Collectors.joining(", ", "nodes = [", "]")));
    leaves.stream()
        .map(node -> Objects.requireNonNull(node.properties().leaf()))
        .filter(Leaf::sleeps)
        .mapToLong(leaf -> Math.max(1, leaf.period().toSeconds()))
        .min()
        .ifPresent(
            everyS -> line("every = " + quote(Durations.format(everyS * Durations.SECOND_US))));
  }

  private void nodes() {
    line("\n[topology]\nnodes = [");
    for (NetJson.Node node : mesh.nodes()) {
      Place place = node.properties().position();
      String where = "";
      if (place != null) {
        where =
            place.lat() != null
                ? ", lat = " + place.lat() + ", lon = " + place.lon()
                : ", x = " + place.x() + ", y = " + place.y();
      }
      String offline =
          node.properties().status() == NodeView.Status.ONLINE ? "" : ", offline = true";
      line("  {name = " + name(node.id()) + where + offline + "},");
    }
    line("]");
  }

  /** Both ends report a link, each at its own time, so it gets the mean of the two. */
  private void links() {
    Map<List<Address>, List<NetJson.Link>> pairs = new LinkedHashMap<>();
    for (NetJson.Link link : mesh.links()) {
      List<Address> ends = Stream.of(link.source(), link.target()).sorted().toList();
      if (names.keySet().containsAll(ends) && !link.source().equals(link.target())) {
        pairs.computeIfAbsent(ends, key -> new ArrayList<>()).add(link);
      }
    }
    line("links = [");
    pairs.forEach(
        (ends, reports) ->
            line(
                "  {from = %s, to = %s, pdr = %s, pdr_back = %s},"
                    .formatted(
                        name(ends.get(0)),
                        name(ends.get(1)),
                        pdrFrom(ends.get(0), reports),
                        pdrFrom(ends.get(1), reports))));
    line("]");
  }

  private static double pdrFrom(Address sender, List<NetJson.Link> reports) {
    double mean =
        reports.stream()
            .mapToDouble(
                link ->
                    link.source().equals(sender)
                        ? link.properties().quality()
                        : link.properties().qualityBack())
            .average()
            .orElseThrow();
    return (double) Math.round(100 * mean) / 100;
  }

  private String name(Address address) {
    return quote(Objects.requireNonNull(names.get(address)));
  }

  private static String quote(String text) {
    return "\"" + Toml.tomlEscape(text) + "\"";
  }

  private void line(String text) {
    toml.append(text).append('\n');
  }
}
