package org.ringlet.gateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The dashboard's own files, and those of its libraries. */
final class Assets {
  private static final Pattern ASSET = Pattern.compile("/([a-z]+\\.(html|js|css|svg))");
  private static final Map<String, String> TYPES =
      Map.of(
          "html", "text/html", "js", "text/javascript", "css", "text/css", "svg", "image/svg+xml");

  private static final String WEBJARS = "/META-INF/resources/webjars/";
  private static final Map<String, String> LIBRARIES =
      Map.of(
          "leaflet.js", WEBJARS + "leaflet/1.9.4/dist/leaflet.js",
          "leaflet.css", WEBJARS + "leaflet/1.9.4/dist/leaflet.css",
          "uplot.js", WEBJARS + "uplot/1.6.30/dist/uPlot.iife.min.js",
          "uplot.css", WEBJARS + "uplot/1.6.30/dist/uPlot.min.css");

  private Assets() {}

  static void answer(Call call) throws IOException {
    if (call.path().equals("/mesh.js")) {
      call.asset("text/javascript", MapScripts.text().getBytes(UTF_8));
      return;
    }
    Matcher asset = ASSET.matcher(call.path().equals("/") ? "/index.html" : call.path());
    try (InputStream in =
        asset.matches()
            ? Assets.class.getResourceAsStream(
                LIBRARIES.getOrDefault(asset.group(1), asset.group(1)))
            : null) {
      if (in == null) {
        throw new Refusal(404, "there is no such route");
      }
      call.asset(Objects.requireNonNull(TYPES.get(asset.group(2))), in.readAllBytes());
    }
  }
}
