package org.ringlet.gateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Objects;

/** The picture of a mesh as one script, for the dashboard and for a page that must stand alone. */
public final class MapScripts {
  private static final List<String> FILES =
      List.of("layout.js", "layers.js", "viewport.js", "painter.js", "map.js");

  private MapScripts() {}

  public static String text() throws IOException {
    StringBuilder all = new StringBuilder();
    for (String name : FILES) {
      try (InputStream in = Objects.requireNonNull(MapScripts.class.getResourceAsStream(name))) {
        all.append(new String(in.readAllBytes(), UTF_8)).append("\n;");
      }
    }
    return all.toString();
  }
}
