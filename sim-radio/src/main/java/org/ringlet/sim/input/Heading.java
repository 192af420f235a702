package org.ringlet.sim.input;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** What a column of a table means, by the names that people give it. */
public interface Heading {
  int MAX_CHARS = 60;

  /** In lower case and without punctuation. Messages use the first. */
  List<String> spellings();

  default String word() {
    return spellings().get(0);
  }

  /** Whether several columns may have this meaning. The first of them then counts. */
  default boolean mayRepeat() {
    return false;
  }

  /** Whether the values are whole numbers, so that 1.500 cannot be one and a half. */
  default boolean isWhole() {
    return false;
  }

  /** Letter case, punctuation and a unit in brackets do not count. */
  static <H extends Heading> Optional<H> find(String text, List<H> known) {
    if (text.length() > MAX_CHARS) {
      return Optional.empty();
    }
    String plain =
        text.toLowerCase(Locale.ROOT).replaceAll("[(\\[][^)\\]]*[)\\]]|[^\\p{L}\\d]", "");
    return known.stream().filter(heading -> heading.spellings().contains(plain)).findFirst();
  }
}
