package org.ringlet.sim.input;

import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;

/**
 * Units in headings, such as "x (km)", and behind values. A mistake is an IllegalArgumentException.
 */
public final class Units {
  static final Map<String, Double> LENGTHS =
      Map.of("m", 1.0, "metres", 1.0, "meters", 1.0, "km", 1e3, "ft", 0.3048, "feet", 0.3048);

  private static final Pattern IN_BRACKETS = Pattern.compile("[(\\[]([^)\\]]*)[)\\]]");
  static final Pattern BEHIND_NUMBER = Pattern.compile("(.*\\d) ?([a-z]+)");

  private Units() {}

  /** 1 for a heading that names no unit. */
  static double ofHeading(String heading, Map<String, Double> units) {
    Matcher unit = IN_BRACKETS.matcher(heading.toLowerCase(Locale.ROOT));
    return unit.find() ? factor(unit.group(1).strip(), units) : 1;
  }

  /** Reads 6, 6,5 m and 20ft. The value's own unit counts before the heading's. */
  public static double heightM(String heading, String value) {
    Matcher withUnit = BEHIND_NUMBER.matcher(value.strip().toLowerCase(Locale.ROOT));
    boolean hasUnit = withUnit.matches();
    double number =
        Numbers.parse(hasUnit ? withUnit.group(1) : value)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        Spelling.quote(value) + " is not a height, such as 6 or 6 m"));
    return number * (hasUnit ? factor(withUnit.group(2), LENGTHS) : ofHeading(heading, LENGTHS));
  }

  private static double factor(String unit, Map<String, Double> units) {
    Double factor = units.get(unit);
    if (factor == null) {
      throw new IllegalArgumentException(
          Spelling.unknown("unit", unit, units.keySet().stream().sorted().toList()));
    }
    return factor;
  }
}
