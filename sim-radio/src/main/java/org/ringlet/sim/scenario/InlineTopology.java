package org.ringlet.sim.scenario;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/** The {@code [topology]} table, with which a scenario needs no second file. */
final class InlineTopology {
  private final Topology.Builder builder = Topology.builder();
  private final Set<String> listed = new HashSet<>();
  private final Set<List<Integer>> pairs = new HashSet<>();
  private final Map<Set<String>, TomlValue> radios = new LinkedHashMap<>();
  private @Nullable LatLon origin;

  private InlineTopology() {}

  static Network read(TomlSection section) {
    section.allowOnly("nodes", "links", "changes");
    InlineTopology reader = new InlineTopology();
    section.list("nodes").forEach(reader::node);
    section.list("links").forEach(reader::link);
    section.sections("changes").forEach(reader::change);
    Topology topology = reader.builder.build();
    if (topology.size() == 0) {
      throw section.error("needs nodes or links");
    }
    if (section.has("links")) {
      return new Network(topology, reader.radios);
    }
    if (topology.nodes().stream().anyMatch(site -> site.position() == null)) {
      throw section.error("needs links, or a position for every node");
    }
    return Network.of(reader.builder.linksFromPositions().build());
  }

  private void node(TomlValue value) {
    TomlValue name =
        value.isSection()
            ? value
                .section()
                .allowOnly("name", "label", "x", "y", "lat", "lon", "antenna_height_m", "offline")
                .get("name")
            : value;
    if (!listed.add(name.text())) {
      throw name.error("lists " + Spelling.quote(name.text()) + " twice");
    }
    index(name);
    if (value.isSection()) {
      builder.node(site(value.section()));
    }
  }

  private Site site(TomlSection node) {
    LatLon place = null;
    Position position = null;
    if (node.has("lat") || node.has("lon")) {
      place = new LatLon(node.get("lat").number(-90, 90), node.get("lon").number(-180, 180));
      origin = origin == null ? place : origin;
      position = place.relativeTo(origin);
    }
    if (node.has("x") || node.has("y")) {
      position =
          new Position(
              node.get("x").number(-Position.MAX_M, Position.MAX_M),
              node.get("y").number(-Position.MAX_M, Position.MAX_M));
    }
    return new Site(
        node.get("name").text(),
        node.find("label").map(v -> Spelling.printable(v.text())).orElse(null),
        position,
        place,
        node.find("antenna_height_m").map(PropagationTable::heightM).orElse(null),
        node.find("offline").map(TomlValue::flag).orElse(false));
  }

  private void link(TomlValue value) {
    if (!value.isSection()) {
      if (value.list().size() != 2) {
        throw value.error("a link is [\"a\", \"b\"] or {from = \"a\", to = \"b\", pdr = 0.9}");
      }
      List<Integer> ends = newPair(value.list().get(0), value.list().get(1));
      builder.link(new Link(ends.get(0), ends.get(1), 1, Link.DEFAULT_RATE_BPS, null));
      builder.link(new Link(ends.get(1), ends.get(0), 1, Link.DEFAULT_RATE_BPS, null));
      return;
    }
    TomlSection link =
        value.section().allowOnly("from", "to", "pdr", "pdr_back", "rate", "rate_back", "radio");
    List<Integer> ends = newPair(link.get("from"), link.get("to"));
    link.find("radio")
        .ifPresent(
            radio -> radios.put(Set.of(link.get("from").text(), link.get("to").text()), radio));
    double pdr = link.find("pdr").map(v -> v.number(0, 1)).orElse(1.0);
    long rateBps =
        link.find("rate")
            .map(v -> v.wholeNumber(1, Link.MAX_RATE_BPS))
            .orElse(Link.DEFAULT_RATE_BPS);
    builder.link(new Link(ends.get(0), ends.get(1), pdr, rateBps, null));
    builder.link(
        new Link(
            ends.get(1),
            ends.get(0),
            link.find("pdr_back").map(v -> v.number(0, 1)).orElse(pdr),
            link.find("rate_back").map(v -> v.wholeNumber(1, Link.MAX_RATE_BPS)).orElse(rateBps),
            null));
  }

  private List<Integer> newPair(TomlValue from, TomlValue to) {
    List<Integer> ends = List.of(index(from), index(to));
    if (ends.get(0).equals(ends.get(1))) {
      throw to.error("links a node to itself");
    }
    if (!pairs.add(ends) || !pairs.add(List.of(ends.get(1), ends.get(0)))) {
      throw to.error("repeats a pair; give its other direction as pdr_back");
    }
    return ends;
  }

  private void change(TomlSection change) {
    change.allowOnly("at", "from", "to", "pdr");
    int from = index(change.get("from"));
    int to = index(change.get("to"));
    if (!pairs.contains(List.of(from, to))) {
      throw change.error("names a pair that is not among the links");
    }
    builder.change(
        new LinkChange(change.get("at").durationUs(), from, to, change.get("pdr").number(0, 1)));
  }

  private int index(TomlValue name) {
    String text = name.text();
    if (text.isBlank()
        || text.length() > Site.MAX_NAME_CHARS
        || !Spelling.printable(text).equals(text)) {
      throw name.error("a name has 1 to " + Site.MAX_NAME_CHARS + " printable characters");
    }
    if (!listed.isEmpty() && !listed.contains(text)) {
      throw name.error(Spelling.unknown("node", text, builder.build().names()));
    }
    int index = builder.index(text);
    if (index >= Topology.MAX_NODES) {
      throw name.error("has more nodes than the limit of " + Topology.MAX_NODES);
    }
    return index;
  }
}
