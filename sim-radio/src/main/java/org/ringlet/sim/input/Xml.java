package org.ringlet.sim.input;

import static org.ringlet.sim.input.InputFile.MAX_NESTING;

import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;

/** Walks through an XML file. No DTD and no entity is ever read. */
public final class Xml {
  static final int MAX_ELEMENTS = 4_000_000;

  private static final Pattern DOCTYPE =
      Pattern.compile(
          "<!DOCTYPE(\\s++\\w++(\\s++(SYSTEM|PUBLIC)(\\s++(\"[^\"]*+\"|'[^']*+')){1,2})?\\s*+>)?");

  /** Is told of each element, by its name without a namespace. */
  public interface Visitor {
    void onStart(int line, String name, Map<String, String> attributes);

    /** The text is the element's own, without that of its children. */
    void onEnd(String name, String text);
  }

  private Xml() {}

  public static void walk(TextFile file, Visitor visitor) {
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
      walk(factory.createXMLStreamReader(new StringReader(text)), file, visitor);
    } catch (XMLStreamException malformed) {
      int line = malformed.getLocation() == null ? 0 : malformed.getLocation().getLineNumber();
      String cause = String.valueOf(malformed.getMessage()).replaceFirst("(?s).*?Message: ", "");
      throw file.error(line, "is not valid XML: " + Spelling.printable(cause));
    }
  }

  private static void walk(XMLStreamReader xml, TextFile file, Visitor visitor)
      throws XMLStreamException {
    Deque<StringBuilder> open = new ArrayDeque<>();
    int elements = 0;
    while (xml.hasNext()) {
      xml.next();
      if (xml.isStartElement()) {
        int line = xml.getLocation().getLineNumber();
        open.push(new StringBuilder());
        if (open.size() > MAX_NESTING) {
          throw file.error(line, InputFile.TOO_DEEP);
        }
        if (++elements > MAX_ELEMENTS) {
          throw file.error(line, "has more elements than the limit of " + MAX_ELEMENTS);
        }
        Map<String, String> attributes = new LinkedHashMap<>();
        for (int i = 0; i < xml.getAttributeCount(); i++) {
          attributes.putIfAbsent(xml.getAttributeLocalName(i), xml.getAttributeValue(i));
        }
        visitor.onStart(line, xml.getLocalName(), attributes);
      } else if (xml.isEndElement()) {
        visitor.onEnd(xml.getLocalName(), open.pop().toString());
      } else if (xml.isCharacters() && !open.isEmpty()) {
        open.element().append(xml.getText());
      }
    }
  }
}
