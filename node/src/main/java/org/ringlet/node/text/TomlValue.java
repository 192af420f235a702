package org.ringlet.node.text;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalDouble;
import java.util.function.Supplier;

/** One value of a TOML file. Each getter refuses a wrong one by its file, line and key. */
public final class TomlValue {
  private final String file;
  private final int line;
  private final String key;

  /** A section, a list of values, or one of tomlj's scalars. */
  private final Object content;

  TomlValue(String file, int line, String key, Object content) {
    this.file = file;
    this.line = line;
    this.key = key;
    this.content = content;
  }

  public int line() {
    return line;
  }

  public BadInputException error(String cause) {
    // A value from a command line has no line, and its origin quotes the key already.
    boolean named = line == 0 && file.contains('"' + key + "=");
    return new BadInputException(
        file, line, named ? cause : Spelling.printable(key) + ": " + cause);
  }

  public boolean isSection() {
    return content instanceof TomlSection;
  }

  public boolean isList() {
    return content instanceof List;
  }

  public TomlSection section() {
    if (content instanceof TomlSection section) {
      return section;
    }
    throw expected("a table");
  }

  /** A lone value counts as a list of one, so {@code [fault]} reads like {@code [[fault]]}. */
  public List<TomlValue> list() {
    return content instanceof List<?> items
        ? items.stream().map(TomlValue.class::cast).toList()
        : List.of(this);
  }

  /** Whole numbers pass too, since names are often numbers. */
  public String text() {
    if (content instanceof String || content instanceof Long) {
      return content.toString();
    }
    throw expected("text in quotes");
  }

  /** Any single value as text, for a reader that does its own checking. */
  public String scalar() {
    if (isList() || isSection()) {
      throw expected("a single value");
    }
    return content.toString();
  }

  /** Makes an attempt's {@link IllegalArgumentException} an error in this value. */
  public <T> T blame(Supplier<T> attempt) {
    try {
      return attempt.get();
    } catch (IllegalArgumentException illegal) {
      throw error(String.valueOf(illegal.getMessage()));
    }
  }

  public boolean flag() {
    return switch (Spelling.fold(content.toString())) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw expected("true or false");
    };
  }

  /** Also reads quoted numbers, with a decimal comma or a per cent sign. */
  public double number(double min, double max) {
    double value = anyNumber();
    if (!(value >= min && value <= max)) {
      throw outOfRange(Numbers.format(min), Numbers.format(max));
    }
    return value;
  }

  public long wholeNumber(long min, long max) {
    long value;
    try {
      value = Long.parseLong(content.toString().strip());
    } catch (NumberFormatException notDigits) {
      double number = anyNumber();
      // "1,000" would otherwise pass as 1.
      if (number != Math.rint(number)
          || Math.abs(number) > 0x1p53
          || content.toString().contains(",")) {
        throw expected("a whole number");
      }
      value = (long) number;
    }
    if (value < min || value > max) {
      throw outOfRange(Long.toString(min), Long.toString(max));
    }
    return value;
  }

  public int integer(int min, int max) {
    return (int) wholeNumber(min, max);
  }

  public long durationUs() {
    if (isList() || isSection()) {
      throw expected("a duration such as \"30s\"");
    }
    try {
      return content.toString().equals("0") ? 0 : Durations.parseUs(content.toString());
    } catch (BadInputException wrong) {
      throw error(String.valueOf(wrong.getMessage()));
    }
  }

  public long positiveDurationUs() {
    long us = durationUs();
    if (us == 0) {
      throw error("must be longer than zero");
    }
    return us;
  }

  /** The constant of that name, in any letter case. */
  public <E extends Enum<E>> E choice(Class<E> type) {
    List<String> names =
        Arrays.stream(type.getEnumConstants())
            .map(each -> each.name().toLowerCase(Locale.ROOT))
            .toList();
    int index = names.indexOf(Spelling.fold(text()));
    if (index < 0) {
      throw error(Spelling.unknown("value", text(), names));
    }
    return type.getEnumConstants()[index];
  }

  private double anyNumber() {
    if (content instanceof Number number) {
      return number.doubleValue();
    }
    OptionalDouble parsed =
        content instanceof String text ? Numbers.parse(text) : OptionalDouble.empty();
    return parsed.orElseThrow(() -> expected("a number"));
  }

  private BadInputException outOfRange(String min, String max) {
    return error("must be from " + min + " to " + max + ", not " + shown());
  }

  private BadInputException expected(String what) {
    return error("expected " + what + ", not " + shown());
  }

  private String shown() {
    if (isSection() || isList()) {
      return isList() ? "a list" : "a table";
    }
    // A broker's URL under the wrong key may have a password in it.
    return content instanceof String text
        ? Spelling.quote(text.replaceFirst("[^/]*:[^/].*@", "...@"))
        : content.toString();
  }
}
