package org.ringlet.sim.topology.format;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.Heading;
import org.ringlet.sim.input.Xml;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;

/**
 * A piece of a JSON, GML, XML or DOT file, with its line. Keys match in any letter case.
 *
 * @param text null where the piece has children instead
 */
record Element(int line, String key, @Nullable String text, List<Element> children) {
  /** An XML element's own text is the child with this key, which no attribute can have. */
  static final String TEXT = "#text";

  /** The root of an XML file. Attributes become leaves, and elements branches. */
  static Element parseXml(TextFile file) {
    Deque<Element> open = new ArrayDeque<>(List.of(branch(0, "")));
    Xml.walk(
        file,
        new Xml.Visitor() {
          @Override
          public void onStart(int line, String name, Map<String, String> attributes) {
            Element element = branch(line, name);
            attributes.forEach((key, value) -> element.children.add(leaf(line, key, value)));
            open.element().children.add(element);
            open.push(element);
          }

          @Override
          public void onEnd(String name, String text) {
            Element element = open.pop();
            if (!text.isBlank()) {
              element.children.add(leaf(element.line, TEXT, text.strip()));
            }
          }
        });
    return open.element().children.get(0);
  }

  static Element branch(int line, String key) {
    return new Element(line, key, null, new ArrayList<>());
  }

  static Element leaf(int line, String key, String text) {
    return new Element(line, key, text, List.of());
  }

  /** The child under the first of these keys that is present and not empty. */
  Optional<Element> find(String... keys) {
    for (String wanted : keys) {
      for (Element child : children) {
        if (child.key.equalsIgnoreCase(wanted) && (child.text == null || !child.text.isBlank())) {
          return Optional.of(child);
        }
      }
    }
    return Optional.empty();
  }

  List<Element> all(String wanted) {
    return children.stream().filter(child -> child.key.equalsIgnoreCase(wanted)).toList();
  }

  /** Empty where there is none. */
  String textOf(String... keys) {
    return find(keys).map(Element::text).orElse("");
  }

  /** The text inside this XML element's child; empty where there is none. */
  String contentOf(String child) {
    return find(child).map(found -> found.textOf(TEXT)).orElse("");
  }

  boolean says(String wanted, boolean value) {
    return textOf(wanted).equalsIgnoreCase(Boolean.toString(value))
        || textOf(wanted).equals(value ? "1" : "0");
  }

  double number(Listing listing) {
    String digits = text == null ? "" : text;
    return Numbers.parse(digits)
        .orElseThrow(
            () ->
                listing.error(
                    line,
                    (Spelling.printable(key) + " " + Spelling.quote(digits)).strip()
                        + " is not a number"));
  }

  Optional<Double> numberOf(Listing listing, String... keys) {
    return find(keys).map(child -> child.number(listing));
  }

  Listing.Ends ends(Listing listing) {
    String from = textOf("source", "from", "src");
    String to = textOf("target", "to", "dst");
    if (from.isEmpty() || to.isEmpty()) {
      throw listing.error(line, "a link needs a source and a target");
    }
    return listing.ends(line, from, to);
  }

  /** From the attribute pdr or etx, if there is one. */
  Optional<Double> pdr(Listing listing) {
    return find("pdr")
        .map(pdr -> listing.checked(pdr.line, pdr.number(listing)))
        .or(
            () ->
                find("etx")
                    .map(
                        etx ->
                            isInfinite(String.valueOf(etx.text))
                                ? 0
                                : listing.pdrOfEtx(etx.line, etx.number(listing))));
  }

  /** How routing daemons write the ETX of a dead link. */
  static boolean isInfinite(String etx) {
    return etx.matches("(?i)inf(inite|inity)?");
  }

  long rateBps(Listing listing) {
    return listing.rateBps(line, numberOf(listing, "rate").orElse(null));
  }

  /** This element as a node. */
  Site site(String id, Listing listing) {
    String name = listing.name(line, id);
    String label = Spelling.printable(textOf("label", "hostname", "name"));
    Element place =
        find("location")
            .or(() -> find("properties").flatMap(more -> more.find("location", "position")))
            .filter(found -> found.text == null)
            .orElse(this);
    Optional<Double> latitude = place.numberOf(listing, "latitude", "lat");
    Optional<Double> longitude = place.numberOf(listing, "longitude", "lon", "lng");
    LatLon latLon =
        latitude.isPresent() && longitude.isPresent()
            ? listing.latLon(line, latitude.get(), longitude.get())
            : null;
    Optional<Double> x = numberOf(listing, "x").or(() -> place.numberOf(listing, "x"));
    Optional<Double> y = numberOf(listing, "y").or(() -> place.numberOf(listing, "y"));
    Position position =
        x.isPresent() && y.isPresent() ? listing.position(line, x.get(), y.get()) : null;
    return new Site(
        name,
        label.isEmpty() || label.equals(name) ? null : label,
        position,
        latLon,
        antennaHeightM(listing),
        says("is_online", false) || says("offline", true));
  }

  /**
   * The first filled attribute whose key a table would take for one of these columns, in their
   * order.
   */
  Optional<Element> attribute(Column... meanings) {
    return Stream.of(meanings)
        .flatMap(
            meaning ->
                children.stream()
                    .filter(
                        child ->
                            child.text != null
                                && !child.text.isBlank()
                                && Heading.find(child.key, List.of(meaning)).isPresent()))
        .findFirst();
  }

  @Nullable Double antennaHeightM(Listing listing) {
    return attribute(Column.ANTENNA_HEIGHT)
        .map(height -> listing.antennaHeightM(height.line, height.key, String.valueOf(height.text)))
        .orElse(null);
  }

  /** For maps' attributes. In a drawing of a graph, a height is only that of a box. */
  void warnOfUnusedHeight(Listing listing) {
    if (attribute(Column.ANTENNA_HEIGHT).isEmpty()) {
      children.stream()
          .filter(child -> child.key.matches("(?i).*(height|antenna).*"))
          .forEach(
              child -> listing.warn(child.line, "{} is not used" + Listing.HEIGHT_HINT, child.key));
    }
  }
}
