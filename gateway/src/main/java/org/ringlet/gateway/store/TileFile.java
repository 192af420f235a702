package org.ringlet.gateway.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Reads an MBTiles file of images. It is opened for each request, so it may be replaced. */
public final class TileFile {
  private static final Map<String, String> TYPES =
      Map.of("png", "image/png", "jpg", "image/jpeg", "jpeg", "image/jpeg", "webp", "image/webp");

  /** The browser enlarges the tiles of {@code maxZoom} beyond it. */
  public record Summary(int minZoom, int maxZoom, String mediaType) {}

  private final Path file;

  public TileFile(Path file) {
    this.file = file;
  }

  private Database open() throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException(file + ": there is no such file");
    }
    return Database.openForReading(file, Integer.MAX_VALUE);
  }

  public Summary summary() throws IOException {
    try (Database database = open()) {
      Map<String, String> metadata = new HashMap<>();
      database.each(
          "SELECT name, value FROM metadata WHERE name = 'format'",
          row -> metadata.put(row.getString(1), String.valueOf(row.getString(2))));
      String type = TYPES.get(metadata.getOrDefault("format", "png"));
      if (type == null) {
        throw new IOException(file + " must hold PNG, JPEG or WebP tiles, and not vector tiles");
      }
      // As two queries, each is one look at the index.
      return database
          .list(
              "SELECT (SELECT min(zoom_level) FROM tiles), (SELECT max(zoom_level) FROM tiles)",
              row -> new Summary(row.getInt(1), row.getInt(2), type))
          .get(0);
    } catch (IOException e) {
      throw Database.isDamage(e)
          ? new IOException(file + " is damaged, or is not an MBTiles file")
          : e;
    }
  }

  /** The browser counts rows from the north, and MBTiles from the south. */
  public Optional<byte[]> tile(int zoom, long column, long rowFromNorth) throws IOException {
    try (Database database = open()) {
      return database
          .list(
              "SELECT tile_data FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?",
              row -> Objects.requireNonNullElse(row.getBytes(1), new byte[0]),
              zoom,
              column,
              (1L << zoom) - 1 - rowFromNorth)
          .stream()
          .findFirst();
    }
  }
}
