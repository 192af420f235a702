package org.ringlet.sim.topology.format;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Optional;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.InputFile;
import org.ringlet.sim.input.Table;

/** NetJSON, meshnet-lab and meshviewer files, and the choice between all that start as JSON. */
final class JsonFormats {
  private static final int MAX_TOKENS = 12_000_000;

  /** The parser counts its tokens only if it has a limit of its own. */
  private static final JsonFactory JSON =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder().maxTokenCount(Long.MAX_VALUE).build())
          .enable(JsonReadFeature.ALLOW_TRAILING_COMMA)
          .enable(JsonReadFeature.ALLOW_JAVA_COMMENTS)
          .enable(JsonReadFeature.ALLOW_YAML_COMMENTS)
          .build();

  private JsonFormats() {}

  static void read(TextFile file, Listing listing) {
    Element root;
    String rest;
    try (JsonParser parser = JSON.createParser(file.text())) {
      root = parse(parser, file);
      rest = file.text().substring((int) parser.currentLocation().getCharOffset()).strip();
    } catch (IOException impossibleInMemory) {
      throw new UncheckedIOException(impossibleInMemory);
    }
    if (rest.isEmpty()) {
      readDocument(root, listing);
    } else if (root.find("nodes", "links", "features")
        .filter(list -> list.text() == null)
        .isPresent()) {
      throw file.error(
          file.lineAt(file.text().lastIndexOf(rest)), "text follows the end of the JSON");
    } else {
      K7Trace.read(Table.of(file, Column.LAYOUT), listing);
    }
  }

  /** The list that {@code meshtastic --info} prints among other text, from this offset on. */
  static void readNodeList(TextFile file, int offset, Listing listing) {
    String list = "\n".repeat(file.lineAt(offset) - 1) + file.text().substring(offset);
    try (JsonParser parser = JSON.createParser(list)) {
      NodeLists.read(parse(parser, file), listing);
    } catch (IOException impossibleInMemory) {
      throw new UncheckedIOException(impossibleInMemory);
    }
  }

  private static Element parse(JsonParser parser, TextFile file) throws IOException {
    try {
      parser.nextToken();
      return element(parser, "", 1, file);
    } catch (JsonProcessingException malformed) {
      String cause =
          malformed
              .getOriginalMessage()
              .replaceFirst("(?s) \\((start marker|for \\w+ starting).*|: enable .*", "");
      throw file.error(
          parser.currentLocation().getLineNr(), "is not valid JSON: " + Spelling.printable(cause));
    }
  }

  private static Element element(JsonParser parser, String key, int depth, TextFile file)
      throws IOException {
    int line = parser.currentTokenLocation().getLineNr();
    if (parser.currentTokenCount() > MAX_TOKENS) {
      throw file.error(line, "has more keys and values than the limit of " + MAX_TOKENS);
    }
    if (!parser.currentToken().isStructStart()) {
      return Element.leaf(
          line, key, parser.currentToken() == JsonToken.VALUE_NULL ? "" : parser.getText());
    }
    if (depth > InputFile.MAX_NESTING) {
      throw file.error(line, InputFile.TOO_DEEP);
    }
    Element branch = Element.branch(line, key);
    while (!parser.nextToken().isStructEnd()) {
      String childKey = "";
      if (parser.currentToken() == JsonToken.FIELD_NAME) {
        childKey = parser.currentName();
        parser.nextToken();
      }
      branch.children().add(element(parser, childKey, depth + 1, file));
    }
    return branch;
  }

  private static void readDocument(Element root, Listing listing) {
    Optional<Element> collection = root.find("collection");
    Optional<Element> nodeList = NodeLists.find(root);
    if (nodeList.isPresent()) {
      NodeLists.read(nodeList.get(), listing);
    } else if (collection.isPresent() && !collection.get().children().isEmpty()) {
      if (collection.get().children().size() > 1) {
        listing.warn(collection.get().line(), Listing.FIRST_GRAPH_ONLY);
      }
      readDocument(collection.get().children().get(0), listing);
    } else if (root.find("features").isPresent()) {
      GeoJson.read(root, listing);
    } else if (root.find("nodes", "links", "edges").isPresent()) {
      readGraph(root, listing);
    } else {
      throw listing.error(
          root.line(),
          "is JSON, but has no \"nodes\" and \"links\", no GeoJSON \"features\", and no list of nodes with positions");
    }
  }

  private static void readGraph(Element graph, Listing listing) {
    for (Element node : items(graph, listing, "nodes")) {
      String id = node.text() != null ? node.text() : node.textOf("id", "node_id", "name");
      listing.node(node.line(), node.site(id.isEmpty() ? node.key() : id, listing));
    }
    String metric = graph.textOf("metric");
    boolean netJson = graph.textOf("type").equalsIgnoreCase("NetworkGraph") || !metric.isEmpty();
    boolean etx = metric.matches("(?i)etx(_\\w+)?");
    if (netJson && !etx) {
      listing.warn(
          graph.find("metric").orElse(graph).line(),
          "the metric {} is not ETX, so links without a pdr are taken as perfect",
          metric);
    }
    Edges edges = new Edges(listing);
    boolean directed = graph.says("directed", true);
    for (Element link : items(graph, listing, "links", "edges")) {
      Listing.Ends ends = link.ends(listing);
      Optional<Double> pdr = link.pdr(listing);
      long rateBps = link.rateBps(listing);
      if (netJson) {
        listing.link(
            link.line(), ends, pdr.orElseGet(() -> etx ? pdrOfCost(link, listing) : 1), rateBps);
      } else if (link.find("source_tq", "target_tq").isEmpty()) {
        if (pdr.isEmpty()) {
          warnOfEmptyTq(link, listing);
        }
        edges.add(link, directed);
      } else {
        warnOfEmptyTq(link, listing);
        listing.pair(
            link.line(),
            ends,
            link.numberOf(listing, "source_tq").orElse(1.0),
            link.numberOf(listing, "target_tq").orElse(1.0),
            rateBps);
      }
    }
    edges.finish();
  }

  /** Leaving the key out is how meshnet-lab writes a perfect link; null means not measured. */
  private static void warnOfEmptyTq(Element link, Listing listing) {
    for (String key : List.of("source_tq", "target_tq")) {
      if (link.find(key).isEmpty() && !link.all(key).isEmpty()) {
        listing.warn(
            link.all(key).get(0).line(), key + " is null or empty, and is taken as perfect");
      }
    }
  }

  private static double pdrOfCost(Element link, Listing listing) {
    Optional<Double> cost = link.numberOf(listing, "cost");
    if (cost.isEmpty()) {
      listing.warn(link.line(), "the link has no cost, and is taken as perfect");
    }
    return listing.pdrOfEtx(link.line(), cost.orElse(1.0));
  }

  private static List<Element> items(Element graph, Listing listing, String... keys) {
    Optional<Element> list = graph.find(keys);
    if (list.isPresent() && list.get().text() != null) {
      throw listing.error(list.get().line(), Spelling.quote(list.get().key()) + " must be a list");
    }
    return list.map(Element::children).orElse(List.of());
  }
}
