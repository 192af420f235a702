package org.ringlet.sim.topology.format;

import java.io.StringReader;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;

/** GraphML. No DTD and no entity is ever read. */
final class GraphMl {
  private static final Pattern DOCTYPE =
      Pattern.compile(
          "<!DOCTYPE(\\s++\\w++(\\s++(SYSTEM|PUBLIC)(\\s++(\"[^\"]*+\"|'[^']*+')){1,2})?\\s*+>)?");
  private static final int MAX_KEYS = 1_000;

  /** An element's own text is the child with this key, which no attribute can have. */
  private static final String TEXT = "#text";

  private final Listing listing;
  private final Edges edges;
  private final Map<String, String> keyNames = new HashMap<>();
  private final Map<String, Element> edgeDefaults = new HashMap<>();

  private GraphMl(Listing listing) {
    this.listing = listing;
    this.edges = new Edges(listing);
  }

  static void read(TextFile file, Listing listing) {
    Element root = parse(file);
    if (!root.key().equalsIgnoreCase("graphml")) {
      throw file.error(
          root.line(),
          "is XML, but starts with " + Spelling.quote(root.key()) + " and not with graphml");
    }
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
                  edgeDefaults.put(name, Element.leaf(value.line(), name, value.textOf(TEXT))));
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
          .add(Element.leaf(data.line(), keyNames.getOrDefault(key, key), data.textOf(TEXT)));
    }
    return flat;
  }

  private static Element parse(TextFile file) {
    Matcher doctype = DOCTYPE.matcher(file.text());
    while (doctype.find()) {
      if (doctype.group(1) == null) {
        throw file.error(
            file.lineAt(doctype.start()),
            "has a DOCTYPE with definitions, which are never read; remove it");
      }
    }
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // The text is decoded already, and XML forbids the blank lines that people leave above this.
    String text = file.text().replaceFirst("^(\\s*+)<\\?xml\\h[^>\\n]*+>", "$1");
    try {
      XMLStreamReader xml = factory.createXMLStreamReader(new StringReader(text));
      while (!xml.isStartElement()) {
        xml.next();
      }
      Element root = element(xml, 1, file);
      while (xml.hasNext()) {
        xml.next();
      }
      return root;
    } catch (XMLStreamException malformed) {
      int line = malformed.getLocation() == null ? 0 : malformed.getLocation().getLineNumber();
      String cause = String.valueOf(malformed.getMessage()).replaceFirst("(?s).*?Message: ", "");
      throw file.error(line, "is not valid XML: " + Spelling.printable(cause));
    }
  }

  private static Element element(XMLStreamReader xml, int depth, TextFile file)
      throws XMLStreamException {
    int line = xml.getLocation().getLineNumber();
    if (depth > Topologies.MAX_NESTING) {
      throw file.error(line, Topologies.TOO_DEEP);
    }
    Element element = Element.branch(line, xml.getLocalName());
    for (int i = 0; i < xml.getAttributeCount(); i++) {
      element
          .children()
          .add(Element.leaf(line, xml.getAttributeLocalName(i), xml.getAttributeValue(i)));
    }
    StringBuilder text = new StringBuilder();
    for (xml.next(); !xml.isEndElement(); xml.next()) {
      if (xml.isStartElement()) {
        element.children().add(element(xml, depth + 1, file));
      } else if (xml.isCharacters()) {
        text.append(xml.getText());
      }
    }
    element.children().add(Element.leaf(line, TEXT, text.toString().strip()));
    return element;
  }
}
