package org.ringlet.sim.topology.format;

import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The JSON node lists of Meshtastic and MeshCore, and other lists of objects with a position. */
final class NodeLists {
  /** Meshtastic keeps degrees as whole numbers of this unit. */
  private static final double FIXED_POINT_DEGREES = 1e-7;

  private static final int FIXED_POINT_BITS = 32;
  private static final double METRES_PER_DEGREE = 111_195;

  /** Less than a GPS receiver's own error is not worth a warning. */
  private static final double HARMLESS_BLUR_M = 10;

  private NodeLists() {}

  /** The list in this document, if it is one and has no links. */
  static Optional<Element> find(Element root) {
    if (root.find("links", "edges", "features").isPresent()) {
      return Optional.empty();
    }
    // A plain graph has "nodes" too, and its ids are its names.
    Optional<Element> nodes = root.find("nodes");
    return nodes.isPresent()
        ? nodes.filter(list -> any(list, "user", "longName", "long_name", "adv_name"))
        : root.find("contacts")
            .or(
                () ->
                    Optional.of(root)
                        .filter(
                            list -> any(list, "user", "position", "adv_name", "latitude", "lat")));
  }

  private static boolean any(Element list, String... keys) {
    return list.children().stream().anyMatch(item -> item.find(keys).isPresent());
  }

  static void read(Element list, Listing listing) {
    for (Element node : list.children()) {
      Element user = node.find("user").orElse(node);
      String name =
          Stream.of(
                  user.textOf("custom_name", "longName", "long_name", "adv_name", "name"),
                  user.textOf("shortName", "short_name", "id", "node_id"),
                  node.textOf("id", "num", "public_key"),
                  node.attribute(Column.NAME, Column.LABEL).map(Element::text).orElse(""),
                  node.key())
              .filter(text -> !text.isBlank())
              .findFirst()
              .orElse("");
      Element position = node.find("position").orElse(node);
      Double latitude = degrees(position, listing, "latitude", "lat");
      Double longitude = degrees(position, listing, "longitude", "lon", "lng");
      // Both programs write 0, 0 for a node that has not told its position.
      if (latitude == null || longitude == null || (latitude == 0 && longitude == 0)) {
        listing.leaveOut(node.line(), name);
        continue;
      }
      position
          .numberOf(listing, "precisionBits", "precision_bits")
          .ifPresent(bits -> warnOfBlur(node.line(), name, bits, listing));
      node.warnOfUnusedHeight(listing);
      listing.marker(
          node.line(),
          name,
          listing.latLon(node.line(), latitude, longitude),
          node.antennaHeightM(listing));
    }
  }

  /** The keys are the long name, the short name, and any others. */
  private static @Nullable Double degrees(Element position, Listing listing, String... keys) {
    return position
        .numberOf(listing, keys)
        .or(() -> position.numberOf(listing, "adv_" + keys[1]))
        .or(
            () ->
                position
                    .numberOf(listing, keys[0] + "I", keys[0] + "_i")
                    .map(whole -> whole * FIXED_POINT_DEGREES))
        .orElse(null);
  }

  private static void warnOfBlur(int line, String name, double bits, Listing listing) {
    double blurM =
        Math.pow(2, FIXED_POINT_BITS - bits - 1) * FIXED_POINT_DEGREES * METRES_PER_DEGREE;
    if (bits > 0 && blurM > HARMLESS_BLUR_M) {
      listing.warn(
          line,
          "node {} blurs its position for privacy, and may be {} off",
          name,
          Math.round(blurM) + " m");
    }
  }
}
