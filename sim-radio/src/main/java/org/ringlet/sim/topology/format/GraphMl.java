package org.ringlet.sim.topology.format;

import java.util.HashMap;
import java.util.Map;

/** The nodes and edges of a GraphML file. */
final class GraphMl {
  private static final int MAX_KEYS = 1_000;

  private final Listing listing;
  private final Edges edges;
  private final Map<String, String> keyNames = new HashMap<>();
  private final Map<String, Element> edgeDefaults = new HashMap<>();

  private GraphMl(Listing listing) {
    this.listing = listing;
    this.edges = new Edges(listing);
  }

  static void read(Element root, Listing listing) {
    if (root.all("graph").size() > 1) {
      listing.warn(root.all("graph").get(1).line(), Listing.FIRST_GRAPH_ONLY);
    }
    GraphMl reader = new GraphMl(listing);
    root.all("key").forEach(reader::key);
    root.find("graph").ifPresent(reader::graph);
    reader.edges.finish();
  }

  private void key(Element key) {
    String name = key.textOf("attr.name", "id");
    keyNames.put(key.textOf("id"), name);
    if (keyNames.size() > MAX_KEYS) {
      throw listing.error(key.line(), "has more keys than the limit of " + MAX_KEYS);
    }
    if (name.matches("(?i)pdr|etx|rate")) {
      key.find("default")
          .ifPresent(
              value ->
                  edgeDefaults.put(
                      name, Element.leaf(value.line(), name, value.textOf(Element.TEXT))));
    }
  }

  private void graph(Element graph) {
    for (Element node : graph.all("node")) {
      // A node that holds a graph is a group in a drawing.
      if (node.find("graph").isPresent()) {
        listing.warn(node.line(), "the group {} is replaced by its members", node.textOf("id"));
        node.all("graph").forEach(this::graph);
      } else {
        listing.node(node.line(), withData(node).site(node.textOf("id"), listing));
      }
    }
    boolean directed = graph.textOf("edgedefault").equalsIgnoreCase("directed");
    for (Element edge : graph.all("edge")) {
      Element flat = withData(edge);
      flat.children().addAll(edgeDefaults.values());
      edges.add(flat, edge.says("directed", true) || (directed && !edge.says("directed", false)));
    }
    graph.all("hyperedge").forEach(edge -> listing.warn(edge.line(), "a hyperedge is left out"));
  }

  /** XML attributes come first, so a data key called id or source cannot replace them. */
  private Element withData(Element item) {
    Element flat = Element.branch(item.line(), item.key());
    item.children().stream().filter(child -> child.text() != null).forEach(flat.children()::add);
    for (Element data : item.all("data")) {
      String key = data.textOf("key");
      flat.children()
          .add(
              Element.leaf(
                  data.line(), keyNames.getOrDefault(key, key), data.textOf(Element.TEXT)));
    }
    return flat;
  }
}
