package org.ringlet.node.text;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A TOML file or one of its tables. Keys match in any letter case, with hyphens or underscores; ask
 * for them in lower case with underscores. Call {@link #allowOnly} first, so that a misspelt key is
 * reported as such and not as a missing one.
 */
public final class TomlSection {
  public static final int MAX_BYTES = 4 << 20;
  public static final int MAX_NESTING = 16;

  private final String file;
  private final int line;
  private final String path;
  private final Map<String, TomlValue> values = new LinkedHashMap<>();

  TomlSection(String file, int line, String path) {
    this.file = file;
    this.line = line;
    this.path = path;
  }

  public static TomlSection read(Path file) {
    return parse(TextFile.read(file, MAX_BYTES));
  }

  /** As {@link #read}, but a syntax error repeats none of the file's text. */
  public static TomlSection readWithSecrets(Path file) {
    return TomlSyntax.parse(TextFile.read(file, MAX_BYTES), true);
  }

  public static TomlSection parse(TextFile file) {
    return TomlSyntax.parse(file, false);
  }

  public TomlSection allowOnly(String... keys) {
    List<String> allowed = Arrays.asList(keys);
    values.forEach(
        (key, value) -> {
          if (!allowed.contains(key)) {
            throw value.error(Spelling.unknown("key", key, allowed));
          }
        });
    return this;
  }

  public void remove(String key) {
    values.remove(key);
  }

  /** In the order of the file. */
  public List<String> keys() {
    return List.copyOf(values.keySet());
  }

  public boolean has(String key) {
    return values.containsKey(key);
  }

  public Optional<TomlValue> find(String key) {
    return Optional.ofNullable(values.get(key));
  }

  public TomlValue get(String key) {
    return find(key).orElseThrow(() -> error("the key " + Spelling.quote(key) + " is missing"));
  }

  /** Empty where the key is absent. */
  public List<TomlValue> list(String key) {
    return find(key).map(TomlValue::list).orElse(List.of());
  }

  /** The tables of {@code [[key]]}; empty where there are none. */
  public List<TomlSection> sections(String key) {
    return list(key).stream().map(TomlValue::section).toList();
  }

  public BadInputException error(String cause) {
    return new BadInputException(file, line, path.isEmpty() ? cause : path + ": " + cause);
  }

  /**
   * Replaces or adds a value, as a command line gives it.
   *
   * @param dottedKey such as {@code loss} or {@code traffic.0.every}
   * @param text a TOML list, or any other value without its quotes
   */
  public void override(String dottedKey, String text) {
    put(dottedKey, text, "the setting " + Spelling.quote(dottedKey + "=" + text));
  }

  /** As {@link #override}, for a value that the user did not give and has no file to change in. */
  public void assume(String dottedKey, String text) {
    put(
        dottedKey,
        text,
        "the default %s (change it with --set)".formatted(Spelling.quote(dottedKey + "=" + text)));
  }

  private void put(String dottedKey, String text, String origin) {
    String[] keys = Spelling.fold(dottedKey).split("\\.", -1);
    if (keys.length > MAX_NESTING) {
      throw new BadInputException(origin, 0, TomlSyntax.TOO_DEEP);
    }
    TomlSection section = this;
    for (int i = 0; i < keys.length - 1; i++) {
      String name = section.pathOf(keys[i]);
      TomlValue child =
          section.values.computeIfAbsent(
              keys[i], absent -> new TomlValue(origin, 0, name, new TomlSection(origin, 0, name)));
      if (child.isList() || keys[i + 1].matches("\\d+")) {
        String index = keys[++i];
        int size = child.list().size();
        if (!index.matches("\\d{1,9}") || Integer.parseInt(index) >= size || i == keys.length - 1) {
          throw new BadInputException(
              origin,
              0,
              "write %s.N.KEY, where N counts from 0 and is less than %d".formatted(name, size));
        }
        child = child.list().get(Integer.parseInt(index));
      }
      section = child.section();
    }
    String key = keys[keys.length - 1];
    Object content =
        text.strip().startsWith("[")
            ? parse(TextFile.of(origin, "value = " + text)).list("value")
            : text.strip().replaceFirst("^\"(.*)\"$", "$1");
    section.values.put(key, new TomlValue(origin, 0, section.pathOf(key), content));
  }

  void add(String key, TomlValue value) {
    TomlValue other = values.putIfAbsent(Spelling.fold(key), value);
    if (other != null) {
      throw value.error("is also given on line " + other.line());
    }
  }

  String pathOf(String key) {
    return path.isEmpty() ? key : path + "." + key;
  }
}
