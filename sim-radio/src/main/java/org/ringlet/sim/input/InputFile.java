package org.ringlet.sim.input;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;

/**
 * The text of a user's file, taken out of its gzip, zip, KMZ or xlsx wrapping if it has one.
 *
 * @param warnings about the parts of an archive that were not read
 */
public record InputFile(TextFile text, List<String> warnings) {
  /** Of the file, and again of its content once unzipped. */
  public static final int MAX_BYTES = 64 << 20;

  public static final int MAX_NESTING = 64;
  public static final String TOO_DEEP = "is nested deeper than the limit of " + MAX_NESTING;

  static final String UNZIPS_TOO_LARGE =
      "unzips to more than the limit of " + TextFile.size(MAX_BYTES);

  public static InputFile of(TextFile text) {
    return new InputFile(text, List.of());
  }

  /** Of a workbook, the first sheet that has a header of this layout is read. */
  public static InputFile read(Path file, Layout layout) {
    byte[] bytes = bytes(file);
    if (!Archive.isZip(bytes)) {
      return of(TextFile.decode(file.toString(), bytes));
    }
    return Archive.read(
        file,
        archive ->
            Workbook.isIn(archive) ? Workbook.read(archive, layout) : mainFile(archive, file));
  }

  /** The file's content, unzipped if it is gzipped. */
  public static byte[] bytes(Path file) {
    return gunzip(file.toString(), TextFile.bytes(file, MAX_BYTES));
  }

  public static byte[] gunzip(String name, byte[] bytes) {
    if (bytes.length < 2 || bytes[0] != 0x1f || bytes[1] != (byte) 0x8b) {
      return bytes;
    }
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
      byte[] unzipped = in.readNBytes(MAX_BYTES + 1);
      if (unzipped.length > MAX_BYTES) {
        throw new BadInputException(name, 0, UNZIPS_TOO_LARGE);
      }
      return unzipped;
    } catch (IOException damaged) {
      throw new BadInputException(name, 0, "is a damaged or incomplete gzip file");
    }
  }

  /** A KMZ's first KML file, as Google Earth takes it; or else the archive's only file. */
  private static InputFile mainFile(Archive archive, Path file) {
    List<String> kml = archive.names().stream().filter(n -> n.matches("(?i).*\\.kml")).toList();
    if (!kml.isEmpty()) {
      List<String> others = kml.subList(1, kml.size());
      return new InputFile(
          archive.text(kml.get(0)),
          others.isEmpty()
              ? List.of()
              : List.of(
                  "only its first KML file is read, and not "
                      + Spelling.quote(String.join(", ", others))));
    }
    if (archive.names().size() != 1) {
      throw new BadInputException(
          file.toString(),
          0,
          "is an archive, but not an xlsx workbook, a KMZ or a single zipped file; save it as xlsx or CSV");
    }
    return of(archive.text(archive.names().get(0)));
  }
}
