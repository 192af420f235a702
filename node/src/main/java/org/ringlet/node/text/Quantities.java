package org.ringlet.node.text;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Sizes and rates as people type them. Prefixes are decimal, unless written as Ki, Mi or Gi.
 * Anything else throws {@link IllegalArgumentException}.
 */
public final class Quantities {
  private static final String NUMBER = "(\\d{1,12}(?:\\.\\d{1,6})?) ?(?i:([kmg])(i)?)?";
  private static final Pattern BYTES = Pattern.compile(NUMBER + "(?i:b|bytes)?");
  private static final Pattern RATE = Pattern.compile(NUMBER + "(?:bps|(?i:bit|bit/s))?");

  private Quantities() {}

  public static int bytes(String text, int max) {
    return parse(BYTES, text, 1, max, "a size such as 500kB or 16MB, from %d to %d bytes");
  }

  public static int bitsPerSecond(String text, int min, int max) {
    return parse(RATE, text, min, max, "a rate such as 800 or 200k, from %d to %d bit/s");
  }

  private static int parse(Pattern pattern, String text, int min, int max, String wanted) {
    Matcher parts = pattern.matcher(text.strip());
    if (parts.matches()) {
      int power =
          parts.group(2) == null ? 0 : 1 + "kmg".indexOf(parts.group(2).toLowerCase(Locale.ROOT));
      long value =
          Math.round(
              Double.parseDouble(parts.group(1))
                  * Math.pow(parts.group(3) == null ? 1000 : 1024, power));
      if (value >= min && value <= max) {
        return (int) value;
      }
    }
    throw new IllegalArgumentException(
        Spelling.quote(text) + " is not " + wanted.formatted(min, max));
  }
}
