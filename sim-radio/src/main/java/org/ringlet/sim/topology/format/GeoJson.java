package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.topology.LatLon;
import org.ringlet.sim.topology.Site;

/** Points are nodes. A line is a link if it names its ends, or if it ends exactly on two points. */
final class GeoJson {
  /** The names and codes of WGS 84, and of the systems that are within two metres of it. */
  static final String IN_DEGREES = ".*(CRS84|4326|4258|4269)";

  private GeoJson() {}

  static void read(Element root, Listing listing) {
    String crs = root.find("crs").map(found -> part(found, "properties").textOf("name")).orElse("");
    if (!crs.isEmpty() && !crs.matches(IN_DEGREES)) {
      throw listing.error(
          part(root, "crs").line(),
          "the coordinates are in " + Spelling.quote(crs) + "; export them as WGS 84");
    }
    Map<LatLon, String> names = new HashMap<>();
    Set<String> taken = new HashSet<>();
    List<Element> others = new ArrayList<>();
    for (Element feature : part(root, "features").children()) {
      Element geometry = part(feature, "geometry");
      Optional<Element> point = point(geometry);
      if (point.isEmpty()) {
        others.add(feature);
        continue;
      }
      Element properties = part(feature, "properties");
      Site site = properties.site(id(feature, taken.size(), listing), listing);
      if (!taken.add(site.name())) {
        throw listing.error(
            feature.line(), "two points have the name " + Spelling.quote(site.name()));
      }
      properties.warnOfUnusedHeight(listing);
      LatLon place = place(point.get(), listing);
      names.putIfAbsent(place, site.name());
      listing.node(
          feature.line(),
          new Site(site.name(), site.label(), null, place, site.antennaHeightM(), site.offline()));
    }
    others.forEach(feature -> readLine(feature, names, listing));
  }

  /** A point's coordinates. QGIS writes the points of some layers as MultiPoints of one. */
  private static Optional<Element> point(Element geometry) {
    Element coordinates = part(geometry, "coordinates");
    String type = geometry.textOf("type");
    if (type.equalsIgnoreCase("MultiPoint") && coordinates.children().size() == 1) {
      return Optional.of(coordinates.children().get(0));
    }
    return type.equalsIgnoreCase("Point") ? Optional.of(coordinates) : Optional.empty();
  }

  private static String id(Element feature, int index, Listing listing) {
    Element properties = part(feature, "properties");
    for (String id :
        List.of(
            properties.textOf("id", "node_id"),
            feature.textOf("id"),
            properties.textOf("name", "title", "label"))) {
      if (!id.isEmpty()) {
        return id;
      }
    }
    listing.warn(
        feature.line(), "a point has no id or name, and is called {}", Integer.toString(index));
    return Integer.toString(index);
  }

  private static void readLine(Element feature, Map<LatLon, String> names, Listing listing) {
    Element properties = part(feature, "properties");
    Element geometry = part(feature, "geometry");
    List<Element> course = part(geometry, "coordinates").children();
    Listing.Ends ends = null;
    if (properties.find("source", "from", "src").isPresent()
        && properties.find("target", "to", "dst").isPresent()) {
      ends = properties.ends(listing);
    } else if (geometry.textOf("type").equalsIgnoreCase("LineString") && course.size() > 1) {
      String from = names.get(place(course.get(0), listing));
      String to = names.get(place(course.get(course.size() - 1), listing));
      if (from != null && to != null) {
        listing.warn(
            feature.line(),
            "the line from {} to {} is taken as a radio link, so no links are predicted; remove it if it is none",
            from,
            to);
        ends = new Listing.Ends(from, to);
      }
    }
    if (ends == null) {
      listing.warn(
          feature.line(),
          "a feature of type {} is neither a point nor a line between two, and is left out",
          geometry.textOf("type"));
    } else {
      listing.link(
          feature.line(), ends, properties.pdr(listing).orElse(1.0), properties.rateBps(listing));
    }
  }

  private static LatLon place(Element coordinates, Listing listing) {
    if (coordinates.children().size() < 2) {
      throw listing.error(coordinates.line(), "coordinates need a longitude and a latitude");
    }
    return listing.latLon(
        coordinates.line(),
        coordinates.children().get(1).number(listing),
        coordinates.children().get(0).number(listing));
  }

  private static Element part(Element parent, String key) {
    return parent.find(key).orElseGet(() -> Element.branch(parent.line(), key));
  }
}
