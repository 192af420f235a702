package org.ringlet.sim.input;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TextFile;

/** A zip file, of which only so much is ever unpacked. Archives inside it are not opened. */
public final class Archive {
  private static final int MAX_ENTRIES = 10_000;

  private final String name;
  private final ZipFile zip;
  private final List<String> names;
  private int leftBytes = InputFile.MAX_BYTES;

  private Archive(String name, ZipFile zip) {
    this.name = name;
    this.zip = zip;
    if (zip.size() > MAX_ENTRIES) {
      throw error("holds more files than the limit of " + MAX_ENTRIES);
    }
    // macOS adds a hidden twin of each file that it zips.
    this.names =
        zip.stream()
            .filter(entry -> !entry.isDirectory() && !entry.getName().startsWith("__MACOSX/"))
            .map(ZipEntry::getName)
            .toList();
  }

  public static boolean isZip(byte[] bytes) {
    return bytes.length >= 4
        && bytes[0] == 'P'
        && bytes[1] == 'K'
        && bytes[2] == 3
        && bytes[3] == 4;
  }

  public static <T> T read(Path file, Function<Archive, T> reader) {
    // Any bytes are a name in Latin-1. Names that are marked as UTF-8 are still read as that.
    try (ZipFile zip = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1)) {
      return reader.apply(new Archive(file.toString(), zip));
    } catch (IOException | UncheckedIOException | IllegalArgumentException damaged) {
      throw new BadInputException(
          file.toString(), 0, "is a damaged, incomplete or encrypted zip file");
    }
  }

  String name() {
    return name;
  }

  public List<String> names() {
    return names;
  }

  public byte[] bytes(String entryName) {
    ZipEntry entry = zip.getEntry(entryName);
    if (entry == null) {
      throw error("lacks its part " + Spelling.quote(entryName));
    }
    try (InputStream in = zip.getInputStream(entry)) {
      // The size that an entry declares may be false.
      byte[] bytes = in.readNBytes(leftBytes + 1);
      leftBytes -= bytes.length;
      if (leftBytes < 0) {
        throw error(InputFile.UNZIPS_TOO_LARGE);
      }
      return bytes;
    } catch (IOException damaged) {
      throw new UncheckedIOException(damaged);
    }
  }

  TextFile text(String entryName) {
    return TextFile.decode(name + ", " + Spelling.printable(entryName), bytes(entryName));
  }

  BadInputException error(String cause) {
    return new BadInputException(name, 0, cause);
  }
}
