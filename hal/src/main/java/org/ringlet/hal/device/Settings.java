package org.ringlet.hal.device;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.ringlet.hal.PublicApi;

/** One device's settings. The typed lookups throw {@link SettingException} for a wrong value. */
@PublicApi
@FunctionalInterface
public interface Settings {
  /** The value as text: {@code 17}, {@code 0.5} and {@code true} for numbers and booleans. */
  Optional<String> find(String key);

  static Settings of(Map<String, ?> values) {
    return key -> Optional.ofNullable(values.get(key)).map(Object::toString);
  }

  default String text(String key) {
    return find(key).orElseThrow(() -> new SettingException(key, "is missing"));
  }

  /** A required whole number, decimal or with {@code 0x}, from min to max inclusive. */
  default int integer(String key, int min, int max) {
    String text = text(key).strip().toLowerCase(Locale.ROOT);
    String problem = "must be a whole number from " + min + " to " + max + ", not " + text;
    int value;
    try {
      value =
          text.startsWith("0x") ? Integer.parseInt(text.substring(2), 16) : Integer.parseInt(text);
    } catch (NumberFormatException e) {
      throw new SettingException(key, problem);
    }
    if (value < min || value > max) {
      throw new SettingException(key, problem);
    }
    return value;
  }

  default int integer(String key, int min, int max, int fallback) {
    return find(key).isPresent() ? integer(key, min, max) : fallback;
  }

  default boolean flag(String key, boolean fallback) {
    return choice(key, String.valueOf(fallback), "true", "false").equals("true");
  }

  /** One of the lower-case choices, in whatever case it was written. */
  default String choice(String key, String fallback, String... choices) {
    String text = find(key).orElse(fallback).strip();
    for (String choice : choices) {
      if (choice.equalsIgnoreCase(text)) {
        return choice;
      }
    }
    throw new SettingException(key, "must be " + String.join(" or ", choices) + ", not " + text);
  }
}
