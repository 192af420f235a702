package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.format.Listing.Ends;

/** The edges of a format that has arrows, and what those mean for radios. */
final class Edges {
  private record Edge(
      int line, Ends ends, double pdr, long rateBps, boolean oriented, boolean arrow) {}

  private final Listing listing;
  private final List<Edge> edges = new ArrayList<>();

  Edges(Listing listing) {
    this.listing = listing;
  }

  void add(Element edge, boolean directed) {
    if (edge.find("pdr", "etx").isEmpty()) {
      edge.find("weight", "cost")
          .ifPresent(
              unused ->
                  listing.warn(
                      unused.line(),
                      "a link's {} is not used; give it a pdr or an etx",
                      unused.key()));
    }
    // An ETX is measured over both directions, whichever way its arrow points.
    boolean arrow = directed && (edge.find("pdr").isPresent() || edge.find("etx").isEmpty());
    edges.add(
        new Edge(
            edge.line(),
            edge.ends(listing),
            edge.pdr(listing).orElse(1.0),
            edge.rateBps(listing),
            directed,
            arrow));
    if (edges.size() > 2 * Topology.MAX_PAIRS) {
      throw listing.error(edge.line(), Listing.TOO_MANY_LINKS);
    }
  }

  /** Where no arrow at all has a counterpart, the arrows are a drawing habit, not dead links. */
  void finish() {
    Set<Ends> arrows = new HashSet<>();
    edges.stream().filter(Edge::arrow).forEach(edge -> arrows.add(edge.ends));
    boolean meant =
        edges.stream().anyMatch(edge -> !edge.arrow)
            || arrows.stream()
                .anyMatch(
                    ends -> !ends.from().equals(ends.to()) && arrows.contains(ends.reversed()));
    if (!meant && !arrows.isEmpty()) {
      listing.warn(
          edges.get(0).line,
          "no edge of this directed graph has a way back, so each is taken to work both ways");
    }
    for (Edge edge : edges) {
      if (edge.arrow && meant) {
        listing.directed(edge.line, edge.ends, edge.pdr, edge.rateBps);
      } else if (edge.oriented) {
        listing.link(edge.line, edge.ends, edge.pdr, edge.rateBps);
      } else {
        listing.pair(edge.line, edge.ends, edge.pdr, edge.pdr, edge.rateBps);
      }
    }
  }
}
