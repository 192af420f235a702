package org.ringlet.gateway.web;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BaseMap;
import org.ringlet.gateway.store.TileFile;

/** The routes of the base map. A file that fails costs the map its background and nothing else. */
final class Tiles {
  static final String PREFIX = "/tiles/";

  private static final Pattern TILE =
      Pattern.compile(PREFIX + "(\\d{1,2})/(\\d{1,10})/(\\d{1,10})");

  record Description(
      @Nullable String tiles,
      String attribution,
      @Nullable Integer minZoom,
      @Nullable Integer maxZoom,
      @Nullable String error) {}

  private final BaseMap map;
  private final @Nullable TileFile file;

  Tiles(BaseMap map) {
    this.map = map;
    file = map.mbtiles() == null ? null : new TileFile(map.mbtiles());
  }

  Description describe() {
    if (file == null) {
      return new Description(map.tiles(), map.attribution(), null, null, null);
    }
    try {
      TileFile.Summary summary = file.summary();
      return new Description(
          "tiles/{z}/{x}/{y}", map.attribution(), summary.minZoom(), summary.maxZoom(), null);
    } catch (IOException e) {
      return new Description(null, "", null, null, e.getMessage());
    }
  }

  void answer(Call call) throws IOException {
    Matcher tile = TILE.matcher(call.path());
    if (file == null || !tile.matches()) {
      throw new Refusal(404, "there is no such route");
    }
    byte[] image;
    String type;
    try {
      type = file.summary().mediaType();
      image =
          file.tile(
                  Integer.parseInt(tile.group(1)),
                  Long.parseLong(tile.group(2)),
                  Long.parseLong(tile.group(3)))
              .orElse(new byte[0]);
    } catch (IOException e) {
      // As an IOException, damage to this file would be taken for damage to the history.
      throw new Refusal(500, String.valueOf(e.getMessage()));
    }
    call.image(type, image);
  }
}
