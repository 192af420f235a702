package org.ringlet.sim.topology.format;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.input.InputFile;
import org.ringlet.sim.topology.Generators;
import org.ringlet.sim.topology.Topology;

/** The way in for every topology that a user names. Mistakes are {@link BadInputException}s. */
public final class Topologies {
  private static final Pattern JSON =
      Pattern.compile("\\s*+((#|//).*+\\s*+){0,100}+(\\{|\\[\\s*+[{\\[\\]])");

  private static final Pattern XML = Pattern.compile("\\s*+<[?!\\w]");
  private static final Pattern DOT =
      Pattern.compile("(?im)(^|\\*/)\\h*+(strict\\s++)?(di)?graph\\b[^{\\[\\n]*+\\s*+\\{");
  private static final Pattern GML =
      Pattern.compile("(?i)\\bgraph\\s*+\\[\\s*+([\\]#]|[a-z]\\w*+[\\s\\[])");
  private static final Pattern MESHTASTIC_INFO = Pattern.compile("(?m)^Nodes in mesh: (?=\\{)");
  private static final int SNIFFED_CHARS = 1 << 14;

  private Topologies() {}

  /** A generator such as {@code grid:4x4}, or a file relative to the folder. */
  public static Topology load(String source, Path folder, long seed) {
    return Generators.parse(source, seed).orElseGet(() -> read(resolve(folder, source)));
  }

  /** Accepts the backslashes of a path that was written on Windows. */
  public static Path resolve(Path folder, String file) {
    try {
      return folder.resolve(file.replace('\\', '/'));
    } catch (InvalidPathException unusable) {
      throw new BadInputException(
          Spelling.quote(file)
              + " is not a usable file name; one with accents needs a UTF-8 locale, such as LANG=C.UTF-8");
    }
  }

  public static Topology read(Path file) {
    return parse(text(file));
  }

  /** The file's text, unzipped if need be. */
  public static InputFile text(Path file) {
    return InputFile.read(file, Column.LAYOUT);
  }

  public static Topology parse(TextFile text) {
    return parse(InputFile.of(text));
  }

  public static Topology parse(InputFile input) {
    TextFile saved = input.text();
    Listing listing = new Listing(saved);
    input.warnings().forEach(warning -> listing.warn(0, warning.replace("{}", "{ }")));
    TextFile file = Fence.strip(saved, listing);
    String text = sniffed(file.text());
    Matcher nodesInMesh = MESHTASTIC_INFO.matcher(text);
    if (JSON.matcher(text).lookingAt()) {
      JsonFormats.read(file, listing);
    } else if (XML.matcher(text).lookingAt()) {
      readXml(Element.parseXml(file), listing);
    } else if (nodesInMesh.find()) {
      JsonFormats.readNodeList(file, nodesInMesh.end(), listing);
    } else if (DOT.matcher(text).find()) {
      Dot.read(file, listing);
    } else if (GML.matcher(text).find()) {
      Gml.read(file, listing);
    } else {
      CsvFormats.read(file, listing);
    }
    return listing.finish();
  }

  private static void readXml(Element root, Listing listing) {
    switch (root.key().toLowerCase(Locale.ROOT)) {
      case "graphml" -> GraphMl.read(root, listing);
      case "gpx" -> Waypoints.readGpx(root, listing);
      case "kml" -> Waypoints.readKml(root, listing);
      default ->
          throw listing.error(
              root.line(),
              "is XML, but starts with "
                  + Spelling.quote(root.key())
                  + " and not with gpx, kml or graphml");
    }
  }

  /** As much of the start as decides the format. */
  static String sniffed(String text) {
    return text.substring(0, Math.min(text.length(), SNIFFED_CHARS));
  }
}
