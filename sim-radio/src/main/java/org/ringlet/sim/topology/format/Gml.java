package org.ringlet.sim.topology.format;

import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.TextFile;

/** The Graph Modelling Language: keys, each with a value or a list in square brackets. */
final class Gml {
  private static final Pattern ENTITY = Pattern.compile("&(amp|quot|lt|gt|#\\d{1,6});");
  private static final Map<String, String> NAMED =
      Map.of("amp", "&", "quot", "\"", "lt", "<", "gt", ">");

  private Gml() {}

  static void read(TextFile file, Listing listing) {
    Tokens tokens = new Tokens(file, false);
    Element root = Element.branch(1, "");
    while (!tokens.atEnd()) {
      root.children().add(entry(tokens, 1));
    }
    List<Element> graphs = root.all("graph");
    if (graphs.isEmpty()) {
      throw file.error(1, "looks like GML, but has no graph [...] at its top level");
    }
    if (graphs.size() > 1) {
      listing.warn(graphs.get(1).line(), Listing.FIRST_GRAPH_ONLY);
    }
    Element graph = graphs.get(0);
    graph
        .all("node")
        .forEach(node -> listing.node(node.line(), node.site(node.textOf("id", "label"), listing)));
    Edges edges = new Edges(listing);
    boolean directed = graph.says("directed", true);
    graph.all("edge").forEach(edge -> edges.add(edge, directed));
    edges.finish();
  }

  private static Element entry(Tokens tokens, int depth) {
    int line = tokens.line();
    String key = tokens.value(depth == 1 ? "a key" : "a key or \"]\"");
    if (!tokens.skip("[")) {
      return Element.leaf(
          line, key, ENTITY.matcher(tokens.value("a value")).replaceAll(Gml::character));
    }
    tokens.checkDepth(depth);
    Element list = Element.branch(line, key);
    while (!tokens.skip("]")) {
      list.children().add(entry(tokens, depth + 1));
    }
    return list;
  }

  private static String character(MatchResult entity) {
    String named = NAMED.get(entity.group(1));
    return Matcher.quoteReplacement(
        named != null ? named : Character.toString(Integer.parseInt(entity.group(1).substring(1))));
  }
}
