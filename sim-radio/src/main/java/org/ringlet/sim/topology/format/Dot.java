package org.ringlet.sim.topology.format;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.topology.Topology;

/** Graphviz's DOT, including the dumps of olsrd. */
final class Dot {
  /** Keeping only these bounds what each of a file's edges can cost. */
  private static final Set<String> ATTRIBUTES =
      Set.of(
          "label",
          "pdr",
          "etx",
          "rate",
          "weight",
          "dir",
          "x",
          "y",
          "lat",
          "lon",
          "latitude",
          "longitude",
          "offline");

  private record Node(int line, Map<String, Element> attributes) {}

  private record Edge(int line, String from, String to, Map<String, Element> attributes) {
    String attribute(String key) {
      Element value = attributes.get(key);
      return value == null ? "" : String.valueOf(value.text()).strip();
    }
  }

  private final Tokens tokens;
  private final Listing listing;
  private final Map<String, Node> nodes = new LinkedHashMap<>();
  private final List<Edge> edges = new ArrayList<>();

  private Dot(TextFile file, Listing listing) {
    this.tokens = new Tokens(file, true);
    this.listing = listing;
  }

  static void read(TextFile file, Listing listing) {
    new Dot(file, listing).graph();
  }

  private void graph() {
    tokens.skip("strict");
    boolean directed = tokens.skip("digraph");
    if (!directed) {
      tokens.expect("graph");
    }
    if (!tokens.at("{")) {
      tokens.value("the graph's name");
    }
    block(Map.of(), 1);
    tokens.skip(";");
    if (!tokens.atEnd()) {
      listing.warn(tokens.line(), Listing.FIRST_GRAPH_ONLY);
    }
    leaveOutSubnets();
    nodes.forEach(
        (id, node) ->
            listing.node(node.line, element(node.line, node.attributes).site(id, listing)));
    listEdges(directed);
  }

  /** Returns the nodes that the block mentions, since it may be one end of an edge. */
  private Set<String> block(Map<String, Element> inherited, int depth) {
    tokens.checkDepth(depth);
    tokens.expect("{");
    Map<String, Element> edgeDefaults = new HashMap<>(inherited);
    Set<String> members = new LinkedHashSet<>();
    while (!tokens.skip("}")) {
      if (tokens.skip("edge")) {
        edgeDefaults.putAll(attributes());
      } else if (tokens.skip("node") || tokens.skip("graph")) {
        attributes();
      } else if (!tokens.skip(";")) {
        statement(edgeDefaults, members, depth);
      }
    }
    return members;
  }

  private void statement(Map<String, Element> edgeDefaults, Set<String> members, int depth) {
    int line = tokens.line();
    Map<String, Element> attributes = new HashMap<>(edgeDefaults);
    Set<String> from = end(edgeDefaults, depth);
    members.addAll(from);
    boolean isEdge = false;
    while (tokens.skip("--") || tokens.skip("->")) {
      Set<String> to = end(edgeDefaults, depth);
      if (edges.size() + (long) from.size() * to.size() > 2 * Topology.MAX_PAIRS) {
        throw listing.error(line, Listing.TOO_MANY_LINKS);
      }
      from.forEach(
          source -> to.forEach(target -> edges.add(new Edge(line, source, target, attributes))));
      members.addAll(to);
      from = to;
      isEdge = true;
    }
    Map<String, Element> given = attributes();
    if (isEdge) {
      attributes.putAll(given);
    } else {
      from.forEach(id -> node(id, line).attributes.putAll(given));
    }
  }

  /** A subgraph or a list of nodes; empty for an assignment such as rankdir=LR. */
  private Set<String> end(Map<String, Element> edgeDefaults, int depth) {
    boolean subgraph = tokens.skip("subgraph");
    if (subgraph && !tokens.at("{")) {
      tokens.value("the subgraph's name");
    }
    if (subgraph || tokens.at("{")) {
      return block(edgeDefaults, depth + 1);
    }
    Set<String> ids = new LinkedHashSet<>();
    do {
      int line = tokens.line();
      String id = tokens.value("a node or \"}\"");
      if (tokens.skip("=")) {
        tokens.value("a value");
        break;
      }
      while (tokens.skip(":")) {
        listing.warn(
            line,
            "{} after a colon is a port, not part of the name; quote names that have colons",
            tokens.value("a port"));
      }
      node(id, line);
      ids.add(id);
    } while (tokens.skip(","));
    return ids;
  }

  private Node node(String id, int line) {
    Node node = nodes.computeIfAbsent(id, absent -> new Node(line, new HashMap<>()));
    if (nodes.size() > Topology.MAX_NODES) {
      throw listing.error(line, Listing.TOO_MANY_NODES);
    }
    return node;
  }

  private Map<String, Element> attributes() {
    Map<String, Element> attributes = new HashMap<>();
    while (tokens.skip("[")) {
      while (!tokens.skip("]")) {
        if (tokens.skip(",") || tokens.skip(";")) {
          continue;
        }
        int line = tokens.line();
        String key = tokens.value("an attribute or \"]\"").toLowerCase(Locale.ROOT);
        tokens.expect("=");
        String value = tokens.value("a value");
        while (tokens.skip("+")) {
          value = value.concat(tokens.value("a string"));
        }
        if (ATTRIBUTES.contains(key)) {
          attributes.put(key, Element.leaf(line, key, value));
        }
      }
    }
    return attributes;
  }

  private void leaveOutSubnets() {
    Set<String> subnets = new HashSet<>();
    for (Edge edge : edges) {
      if (edge.attribute("label").equals("HNA")) {
        listing.warn(
            edge.line,
            "the HNA edge to {} leads to a subnet, not a radio, and is left out",
            edge.to);
        subnets.add(edge.to);
      }
    }
    edges.removeIf(edge -> edge.attribute("label").equals("HNA"));
    edges.forEach(edge -> List.of(edge.from, edge.to).forEach(subnets::remove));
    nodes.keySet().removeAll(subnets);
  }

  private void listEdges(boolean directed) {
    boolean olsrd =
        directed
            && edges.stream()
                .allMatch(
                    edge -> edge.attribute("label").matches("|[1-9]\\d*\\.\\d+|0\\.0+|INFINITE"));
    Edges list = new Edges(listing);
    for (Edge edge : edges) {
      Element element = element(edge.line, edge.attributes);
      boolean back = edge.attribute("dir").equals("back");
      element.children().add(Element.leaf(edge.line, "source", back ? edge.to : edge.from));
      element.children().add(Element.leaf(edge.line, "target", back ? edge.from : edge.to));
      String label = element.find("pdr", "etx").isPresent() ? "" : edge.attribute("label");
      if (olsrd && !label.isEmpty()) {
        listing.warn(edge.line, "the label {} is read as an ETX, as olsrd writes it", label);
        // Early versions of olsrd write 0.00 for a dead link.
        element
            .children()
            .add(Element.leaf(edge.line, "etx", label.startsWith("0") ? "INFINITE" : label));
      } else if (label.matches("[\\d.,% ]+")) {
        listing.warn(edge.line, "the label {} is not used; give the link a pdr or an etx", label);
      }
      list.add(element, directed && !edge.attribute("dir").matches("both|none"));
    }
    list.finish();
  }

  private static Element element(int line, Map<String, Element> attributes) {
    Element element = Element.branch(line, "");
    element.children().addAll(attributes.values());
    return element;
  }
}
