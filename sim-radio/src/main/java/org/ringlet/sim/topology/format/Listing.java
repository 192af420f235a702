package org.ringlet.sim.topology.format;

import java.text.Normalizer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.Table;
import org.ringlet.sim.input.Units;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Link;
import org.ringlet.sim.topology.LinkChange;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/** What a file lists. Every format reports here, so that all treat the same oddity alike. */
final class Listing {
  static final String TOO_MANY_NODES = "has more nodes than the limit of " + Topology.MAX_NODES;
  static final String TOO_MANY_LINKS = "has more links than the limit of " + Topology.MAX_PAIRS;
  static final String FIRST_GRAPH_ONLY = "only the file's first graph is read";

  static final String HEIGHT_HINT = "; call an antenna's height above the ground antenna_height_m";

  private static final Pattern WHOLE_AS_DECIMAL = Pattern.compile("\\d+\\.0");

  /** One direction between two nodes. */
  record Ends(String from, String to) {
    Ends reversed() {
      return new Ends(to, from);
    }
  }

  private record Quality(int line, double pdr, long rateBps, @Nullable Double levelDbm) {}

  private record Change(long atUs, Ends ends, double pdr) {}

  private final TextFile file;
  private final Map<String, Integer> firstLines = new LinkedHashMap<>();
  private final Map<String, Site> listed = new LinkedHashMap<>();
  private final Map<Ends, Quality> stated = new LinkedHashMap<>();
  private final Map<Ends, Quality> implied = new LinkedHashMap<>();
  private final Map<String, Integer> repeats = new HashMap<>();
  private final List<Change> changes = new ArrayList<>();
  private final Warnings warnings = new Warnings();

  Listing(TextFile file) {
    this.file = file;
    if (file.legacyEncoding()) {
      warn(0, "is not UTF-8, so it is read as Windows-1252; check accented names");
    }
  }

  BadInputException error(int line, String cause) {
    return file.error(line, cause);
  }

  /** Puts the file and the line before the reason of an {@link IllegalArgumentException}. */
  <T> T blame(int line, Supplier<T> attempt) {
    try {
      return attempt.get();
    } catch (IllegalArgumentException wrong) {
      throw error(line, String.valueOf(wrong.getMessage()));
    }
  }

  /** Each {} in the template stands for one of the words, which are the user's text. */
  void warn(int line, String template, String... words) {
    warnings.add(line, template, words);
  }

  /** The node that an id means: 8, "8" and 8.0 are one, and so are both spellings of an accent. */
  String name(int line, String id) {
    if (firstLines.containsKey(id)) {
      return id;
    }
    String name = Spelling.composed(id).replace('\u00a0', ' ').strip();
    if (WHOLE_AS_DECIMAL.matcher(name).matches()) {
      name = name.substring(0, name.length() - 2);
    }
    if (name.isEmpty()) {
      throw error(line, "a node's name is missing");
    }
    if (name.chars().anyMatch(Character::isISOControl)) {
      throw error(
          line,
          "the name "
              + Spelling.quote(name)
              + " has a line break, a tab or another control character");
    }
    if (name.length() > Site.MAX_NAME_CHARS) {
      throw error(
          line,
          "the name %s is longer than the limit of %d characters"
              .formatted(Spelling.quote(name), Site.MAX_NAME_CHARS));
    }
    firstLines.putIfAbsent(name, line);
    if (firstLines.size() > Topology.MAX_NODES) {
      throw error(line, TOO_MANY_NODES);
    }
    return name;
  }

  /** The site's name must come from {@link #name}. */
  void node(int line, Site site) {
    Site first = listed.putIfAbsent(site.name(), site);
    if (first == null) {
      return;
    }
    if (!Objects.equals(first.position(), site.position())
        || !Objects.equals(first.latLon(), site.latLon())) {
      warn(line, "node {} is listed again in another place; the first counts", site.name());
    } else {
      warn(line, "node {} is listed again; the first counts", site.name());
    }
  }

  /** A node from a program in which names need be neither given nor unique. */
  void marker(int line, String title, LatLon place, @Nullable Double antennaHeightM) {
    String wanted = title.replaceAll("\\s+", " ").strip();
    String name = name(line, wanted.isEmpty() ? "unnamed" : wanted);
    Site first = listed.get(name);
    if (first != null && !place.equals(first.latLon())) {
      String taken = name;
      do {
        name = taken + "-" + (1 + repeats.merge(taken, 1, Integer::sum));
      } while (listed.containsKey(name));
      warn(line, "another node is called {}, so this one becomes {}", taken, name(line, name));
    } else if (wanted.isEmpty()) {
      warn(line, "a node has no name, and is called {}", name);
    }
    node(line, new Site(name, null, null, place, antennaHeightM, false));
  }

  void leaveOut(int line, String name) {
    warn(line, "node {} has no position, and is left out", name);
  }

  /** Gives the way back too, unless that has an entry of its own. */
  void link(int line, Ends ends, double pdr, long rateBps) {
    link(line, ends, new Quality(line, checked(line, pdr), rateBps, null));
  }

  private void link(int line, Ends ends, Quality quality) {
    directed(line, ends, quality);
    if (stated.containsKey(ends)) {
      implied.put(ends.reversed(), stated.get(ends));
    }
  }

  /** A link by its signal. What it delivers depends on the radio, so a scenario decides that. */
  void heard(int line, Ends ends, OptionalDouble levelDbm, long rateBps) {
    if (levelDbm.isEmpty()) {
      warn(
          line,
          "the link from {} to {} has no signal, and is taken as not heard",
          ends.from,
          ends.to);
      link(line, ends, 0, rateBps);
    } else {
      link(line, ends, new Quality(line, 1, rateBps, levelDbm.getAsDouble()));
    }
  }

  /** An entry that speaks for both directions, each of which keeps the best that it is given. */
  void pair(int line, Ends ends, double pdr, double pdrBack, long rateBps) {
    directed(line, ends, pdr, rateBps);
    if (stated.containsKey(ends)) {
      stated.merge(
          ends.reversed(),
          new Quality(line, checked(line, pdrBack), rateBps, null),
          Listing::better);
    }
  }

  void directed(int line, Ends ends, double pdr, long rateBps) {
    directed(line, ends, new Quality(line, checked(line, pdr), rateBps, null));
  }

  private void directed(int line, Ends ends, Quality quality) {
    if (ends.from.equals(ends.to)) {
      warn(line, "the link from {} to itself is left out", ends.from);
      return;
    }
    if (stated.containsKey(ends)) {
      warn(line, "the link from {} to {} is repeated; the best counts", ends.from, ends.to);
    }
    stated.merge(ends, quality, Listing::better);
    if (stated.size() > 2 * Topology.MAX_PAIRS) {
      throw error(line, TOO_MANY_LINKS);
    }
  }

  private static Quality better(Quality a, Quality b) {

    return b.pdr > a.pdr || (b.pdr == a.pdr && b.rateBps > a.rateBps) ? b : a;
  }

  void change(long atUs, Ends ends, double pdr) {
    changes.add(new Change(atUs, ends, pdr));
  }

  Ends ends(int line, String from, String to) {
    return new Ends(name(line, from), name(line, to));
  }

  double checked(int line, double pdr) {
    if (!(pdr >= 0 && pdr <= 1)) {
      throw error(
          line,
          "a link's quality must be from 0 to 1, or a percentage with its % sign, not "
              + Numbers.format(pdr));
    }
    return pdr + 0.0;
  }

  /** ETX counts the frame and its acknowledgement, which are taken to be equally likely. */
  double pdrOfEtx(int line, double etx) {
    if (!(etx >= 1)) {
      throw error(line, "an ETX is at least 1, not " + Numbers.format(etx));
    }
    return 1 / Math.sqrt(etx);
  }

  long rateBps(int line, @Nullable Double rate) {
    if (rate != null && !(rate >= 1 && rate <= (double) Link.MAX_RATE_BPS)) {
      throw error(
          line,
          "a rate must be from 1 to %d bit/s, not %s"
              .formatted(Link.MAX_RATE_BPS, Numbers.format(rate)));
    }
    return rate == null ? Link.DEFAULT_RATE_BPS : Math.round(rate);
  }

  Position position(int line, double xM, double yM) {
    if (!(Math.abs(xM) <= Position.MAX_M && Math.abs(yM) <= Position.MAX_M)) {
      throw error(line, "a position is past the limit of " + Numbers.format(Position.MAX_M) + " m");
    }
    return new Position(xM + 0.0, yM + 0.0);
  }

  /** Null where the value is blank. The heading may give the unit. */
  @Nullable Double antennaHeightM(int line, String heading, String value) {
    return Table.isBlank(value)
        ? null
        : blame(line, () -> Site.requireAntennaHeightM(Units.heightM(heading, value)));
  }

  LatLon latLon(int line, String latitude, String longitude) {
    return blame(
        line,
        () ->
            latLon(
                line,
                Degrees.parse(latitude, Degrees.Axis.LATITUDE),
                Degrees.parse(longitude, Degrees.Axis.LONGITUDE)));
  }

  LatLon latLon(int line, double latitude, double longitude) {
    if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180)) {
      throw error(
          line,
          "latitude %s and longitude %s are not a place on Earth; are they swapped, or metres?"
              .formatted(Numbers.format(latitude), Numbers.format(longitude)));
    }
    return new LatLon(latitude, longitude);
  }

  Topology finish() {
    if (firstLines.isEmpty()) {
      throw error(
          0,
          warnings
              .causes()
              .map(cause -> "; " + cause)
              .collect(Collectors.joining("", "lists no nodes and no links", "")));
    }
    Topology.Builder builder = Topology.builder();
    addNodes(builder);
    implied.forEach(stated::putIfAbsent);
    if (stated.size() > 2 * Topology.MAX_PAIRS) {
      throw error(0, TOO_MANY_LINKS);
    }
    stated.forEach(
        (ends, quality) -> {
          builder.link(
              new Link(
                  builder.index(ends.from),
                  builder.index(ends.to),
                  quality.pdr,
                  quality.rateBps,
                  quality.levelDbm));
          if (quality.pdr == 0) {
            warn(
                quality.line,
                "the link from {} to {} has quality 0 and carries nothing",
                ends.from,
                ends.to);
          }
        });
    for (Change change : changes) {
      builder.change(
          new LinkChange(
              change.atUs,
              builder.index(change.ends.from),
              builder.index(change.ends.to),
              change.pdr));
    }
    if (stated.isEmpty()
        && builder.build().nodes().stream().allMatch(site -> site.position() != null)) {
      builder.linksFromPositions();
    } else {
      warnOfPoorLinks();
    }
    warnings.located(file.name()).forEach(builder::warning);
    return builder.build();
  }

  private void addNodes(Topology.Builder builder) {
    LatLon origin =
        listed.values().stream()
            .map(Site::latLon)
            .filter(Objects::nonNull)
            .findFirst()
            .orElse(null);
    for (Site site : listed.values()) {
      LatLon place = site.latLon();
      builder.node(place == null || origin == null ? site : site.at(place.relativeTo(origin)));
    }
    Map<String, String> byLook = new HashMap<>();
    firstLines.forEach(
        (name, line) -> {
          builder.index(name);
          if (!listed.isEmpty() && !listed.containsKey(name)) {
            warn(line, "node {} has a link but is not listed; it is added", name);
          }
          String twin =
              byLook.putIfAbsent(
                  Normalizer.normalize(name, Normalizer.Form.NFKC)
                      .toLowerCase(Locale.ROOT)
                      .replaceFirst("[.,;]$", ""),
                  name);
          if (twin != null) {
            warn(line, "{} and {} look alike, but are two nodes", twin, name);
          }
        });
  }

  private void warnOfPoorLinks() {
    long oneWay =
        stated.keySet().stream().filter(ends -> !stated.containsKey(ends.reversed())).count();
    long pairs = oneWay + (stated.size() - oneWay) / 2;
    if (stated.isEmpty()) {
      warn(0, "has no links, and not every node has a position to derive them from");
    } else if (2 * oneWay > pairs) {
      warn(
          0,
          "%d of %d pairs are given in one direction only; the mesh uses only links that work both ways"
              .formatted(oneWay, pairs));
    }
    if (!stated.isEmpty() && stated.values().stream().allMatch(quality -> quality.pdr <= 0.02)) {
      warn(
          0,
          "no link delivers more than 2% of its frames; were the qualities divided by 100 twice?");
    }
  }
}
