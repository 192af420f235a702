package org.ringlet.sim.topology.format;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;
import org.ringlet.sim.topology.Generators;
import org.ringlet.sim.topology.Topology;

/** The way in for every topology that a user names. Mistakes are {@link BadInputException}s. */
public final class Topologies {
  /** Of the file, and again of its content once unzipped. */
  public static final int MAX_BYTES = 64 << 20;

  static final int MAX_NESTING = 64;
  static final String TOO_DEEP = "is nested deeper than the limit of " + MAX_NESTING;

  private static final Pattern JSON =
      Pattern.compile("\\s*+((#|//).*+\\s*+){0,100}+(\\{|\\[\\s*+[{\\[\\]])");

  private static final Pattern XML = Pattern.compile("\\s*+<[?!\\w]");
  private static final Pattern DOT =
      Pattern.compile("(?im)(^|\\*/)\\h*+(strict\\s++)?(di)?graph\\b[^{\\[\\n]*+\\s*+\\{");
  private static final Pattern GML =
      Pattern.compile("(?i)\\bgraph\\s*+\\[\\s*+([\\]#]|[a-z]\\w*+[\\s\\[])");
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
  public static TextFile text(Path file) {
    return decode(file.toString(), TextFile.bytes(file, MAX_BYTES));
  }

  static TextFile decode(String name, byte[] bytes) {
    if (bytes.length < 2 || bytes[0] != 0x1f || bytes[1] != (byte) 0x8b) {
      return TextFile.decode(name, bytes);
    }
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
      byte[] unzipped = in.readNBytes(MAX_BYTES + 1);
      if (unzipped.length > MAX_BYTES) {
        throw new BadInputException(
            name, 0, "unzips to more than the limit of " + TextFile.size(MAX_BYTES));
      }
      return TextFile.decode(name, unzipped);
    } catch (IOException damaged) {
      throw new BadInputException(name, 0, "is a damaged or incomplete gzip file");
    }
  }

  public static Topology parse(TextFile saved) {
    Listing listing = new Listing(saved);
    TextFile file = Fence.strip(saved, listing);
    String text = sniffed(file.text());
    if (JSON.matcher(text).lookingAt()) {
      JsonFormats.read(file, listing);
    } else if (XML.matcher(text).lookingAt()) {
      GraphMl.read(file, listing);
    } else if (DOT.matcher(text).find()) {
      Dot.read(file, listing);
    } else if (GML.matcher(text).find()) {
      Gml.read(file, listing);
    } else {
      CsvFormats.read(file, listing);
    }
    return listing.finish();
  }

  /** As much of the start as decides the format. */
  static String sniffed(String text) {
    return text.substring(0, Math.min(text.length(), SNIFFED_CHARS));
  }
}
