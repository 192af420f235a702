package org.ringlet.gateway.config;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** What the dashboard's map is drawn on: tiles from a file, tiles from a server, or nothing. */
public record BaseMap(@Nullable Path mbtiles, @Nullable String tiles, String attribution) {
  public static final BaseMap NONE = new BaseMap(null, null, "");

  static final String[] KEYS = {"mbtiles", "tiles", "attribution"};

  private static final int MAX_URL_CHARS = 1000;

  /** The origin goes into a header, so it takes nothing that could end a directive there. */
  private static final Pattern TEMPLATE =
      Pattern.compile("(https?://[A-Za-z0-9.-]+(?::\\d{1,5})?)/(?:[\\w.~%/?&=@,+-]|\\{[zxy]})++");

  static BaseMap read(TomlSection table, NodeFolder folder) {
    if (table.has("mbtiles") && table.has("tiles")) {
      throw table.get("tiles").error("give either this or mbtiles");
    }
    return new BaseMap(
        table.find("mbtiles").map(folder::resolve).orElse(null),
        table.find("tiles").map(BaseMap::template).orElse(null),
        table.find("attribution").map(TomlValue::text).orElse(""));
  }

  private static String template(TomlValue value) {
    String text = value.text().strip();
    if (text.length() > MAX_URL_CHARS
        || !TEMPLATE.matcher(text).matches()
        || !List.of("{z}", "{x}", "{y}").stream().allMatch(text::contains)) {
      throw value.error("write an address such as \"https://tiles.example.org/{z}/{x}/{y}.png\"");
    }
    return text;
  }

  /** Of the tile server, which is then the one other host that the page may load from. */
  public Optional<String> origin() {
    return Optional.ofNullable(tiles)
        .map(TEMPLATE::matcher)
        .filter(Matcher::matches)
        .map(matched -> matched.group(1));
  }

  /** The address may hold a key for the tile server. */
  @Override
  public String toString() {
    return origin().orElse(String.valueOf(mbtiles));
  }
}
