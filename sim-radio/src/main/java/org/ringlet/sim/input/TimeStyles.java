package org.ringlet.sim.input;

import java.time.Duration;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Finds the cell styles of a workbook that show a time. A spreadsheet takes the angle 47:39:40 for
 * one, and stores it as 1.986 days.
 */
final class TimeStyles implements Xml.Visitor {
  /** The formats with hours and no date that ECMA-376 predefines. */
  private static final Set<String> BUILT_IN = Set.of("18", "19", "20", "21", "46");

  /** Quoted and escaped text, and colours and locales in brackets. */
  private static final Pattern LITERALS =
      Pattern.compile("\"[^\"]*+\"|\\\\.|\\[(?!h+])[^\\[\\]]*+]");

  private static final long DAY_MS = 86_400_000;

  private final Set<String> timeFormats = new HashSet<>(BUILT_IN);
  private final Set<String> timeStyles = new HashSet<>();
  private boolean inCellStyles;
  private int styles;

  @Override
  public void onStart(int line, String name, Map<String, String> attributes) {
    String format = attributes.getOrDefault("numFmtId", "");
    if (name.equals("numFmt")) {
      String code =
          LITERALS
              .matcher(attributes.getOrDefault("formatCode", "").toLowerCase(Locale.ROOT))
              .replaceAll("");
      if (code.contains("h") && !code.contains("d") && !code.contains("y")) {
        timeFormats.add(format);
      }
    } else if (name.equals("xf") && inCellStyles) {
      if (timeFormats.contains(format)) {
        timeStyles.add(Integer.toString(styles));
      }
      styles++;
    }
    inCellStyles |= name.equals("cellXfs");
  }

  @Override
  public void onEnd(String name, String text) {
    inCellStyles &= !name.equals("cellXfs");
  }

  boolean showsTime(String style) {
    return timeStyles.contains(style);
  }

  /** As hours, minutes and seconds, with the hours running on past 24. */
  static String format(double days) {
    Duration time = Duration.ofMillis(Math.round(Math.abs(days) * DAY_MS));
    return String.format(
        Locale.ROOT,
        "%s%d:%02d:%02d.%03d",
        days < 0 ? "-" : "",
        time.toHours(),
        time.toMinutesPart(),
        time.toSecondsPart(),
        time.toMillisPart());
  }
}
