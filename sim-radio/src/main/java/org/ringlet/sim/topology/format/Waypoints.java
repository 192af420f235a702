package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.List;
import org.ringlet.sim.topology.LatLon;

/** The waypoints of a GPX file and the placemarks of a KML file. */
final class Waypoints {
  private Waypoints() {}

  static void readGpx(Element gpx, Listing listing) {
    List<Element> points = new ArrayList<>(gpx.all("wpt"));
    // Some planners can save points only as a route.
    boolean fromRoutes = points.isEmpty();
    for (Element route : gpx.all("rte")) {
      if (fromRoutes) {
        points.addAll(route.all("rtept"));
      } else {
        listing.warn(route.line(), "a route is left out; only the waypoints are nodes");
      }
    }
    gpx.all("trk")
        .forEach(
            track -> listing.warn(track.line(), "a track is left out; only waypoints are nodes"));
    for (Element point : points) {
      LatLon place = listing.latLon(point.line(), point.textOf("lat"), point.textOf("lon"));
      listing.marker(point.line(), point.contentOf("name"), place, null);
    }
  }

  static void readKml(Element parent, Listing listing) {
    for (Element child : parent.children()) {
      if (child.key().equalsIgnoreCase("Placemark")) {
        readPlacemark(child, listing);
      } else if (child.key().equalsIgnoreCase("NetworkLink")) {
        listing.warn(
            child.line(), "a link to another file is not followed; export the places themselves");
      } else {
        readKml(child, listing);
      }
    }
  }

  private static void readPlacemark(Element placemark, Listing listing) {
    Element fields = fields(placemark);
    String name = placemark.contentOf("name");
    if (name.isEmpty()) {
      name = fields.attribute(Column.NAME, Column.ID, Column.LABEL).map(Element::text).orElse("");
    }
    fields.warnOfUnusedHeight(listing);
    List<Element> points = placemark.find("MultiGeometry").orElse(placemark).all("Point");
    if (points.isEmpty()) {
      listing.warn(placemark.line(), "the placemark {} is not a point, and is left out", name);
    }
    for (Element point : points) {
      String[] numbers = point.contentOf("coordinates").split("\\s*,\\s*", -1);
      if (numbers.length < 2 || numbers.length > 3) {
        throw listing.error(point.line(), "coordinates must be longitude,latitude[,altitude]");
      }
      Double heightM = fields.antennaHeightM(listing);
      // Any other altitude is above the sea, or is not in use.
      if (heightM == null
          && numbers.length == 3
          && point.contentOf("altitudeMode").equals("relativeToGround")
          && Element.leaf(point.line(), "altitude", numbers[2]).number(listing) != 0) {
        heightM = listing.antennaHeightM(point.line(), "altitude", numbers[2]);
      }
      listing.marker(
          point.line(), name, listing.latLon(point.line(), numbers[1], numbers[0]), heightM);
    }
  }

  /** A layer's columns: QGIS writes them as SimpleData, and Google My Maps as Data. */
  private static Element fields(Element placemark) {
    Element fields = Element.branch(placemark.line(), "");
    for (Element extended : placemark.all("ExtendedData")) {
      for (Element data : extended.all("Data")) {
        fields
            .children()
            .add(Element.leaf(data.line(), data.textOf("name"), data.contentOf("value")));
      }
      for (Element schema : extended.all("SchemaData")) {
        for (Element data : schema.all("SimpleData")) {
          fields
              .children()
              .add(Element.leaf(data.line(), data.textOf("name"), data.textOf(Element.TEXT)));
        }
      }
    }
    return fields;
  }
}
