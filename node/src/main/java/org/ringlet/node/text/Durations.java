package org.ringlet.node.text;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time such as {@code 250ms}, {@code 1.5h} or {@code 1h30m}, in microseconds. */
public final class Durations {
  public static final long MILLISECOND_US = 1_000;
  public static final long SECOND_US = 1_000_000;
  public static final long MINUTE_US = 60 * SECOND_US;
  public static final long HOUR_US = 60 * MINUTE_US;
  public static final long DAY_US = 24 * HOUR_US;

  /** Far enough from overflow that sums of times need no care. */
  public static final long MAX_US = 3650 * DAY_US;

  private record Unit(long us, List<String> spellings) {}

  private static final List<Unit> UNITS =
      List.of(
          new Unit(DAY_US, List.of("d", "day", "days")),
          new Unit(HOUR_US, List.of("h", "hr", "hour", "hours")),
          new Unit(MINUTE_US, List.of("m", "min", "mins", "minute", "minutes")),
          new Unit(SECOND_US, List.of("s", "sec", "secs", "second", "seconds")),
          new Unit(MILLISECOND_US, List.of("ms")));
  private static final Pattern PART =
      Pattern.compile("\\h*(\\d{1,18}(?:[.,]\\d{1,9})?)\\h*([a-z]+)\\h*");

  private Durations() {}

  /** Throws {@link BadInputException} with the cause; the caller knows the file and line. */
  public static long parseUs(String text) {
    Matcher part = PART.matcher(text.toLowerCase(Locale.ROOT));
    BigDecimal totalUs = BigDecimal.ZERO;
    do {
      if (!part.lookingAt()) {
        throw notADuration(text);
      }
      Unit unit =
          UNITS.stream()
              .filter(each -> each.spellings.contains(part.group(2)))
              .findFirst()
              .orElseThrow(() -> notADuration(text));
      if (part.group(1).matches("[1-9]\\d{0,2},\\d{3}")) {
        throw new BadInputException(
            Spelling.quote(text) + " is ambiguous; write it without the comma");
      }
      totalUs =
          totalUs.add(
              new BigDecimal(part.group(1).replace(',', '.'))
                  .multiply(BigDecimal.valueOf(unit.us)));
      part.region(part.end(), part.regionEnd());
    } while (part.regionStart() < part.regionEnd());
    if (totalUs.compareTo(BigDecimal.valueOf(MAX_US)) > 0) {
      throw new BadInputException(
          Spelling.quote(text) + " is longer than the limit of " + format(MAX_US));
    }
    return totalUs.setScale(0, RoundingMode.HALF_UP).longValueExact();
  }

  private static BadInputException notADuration(String text) {
    return new BadInputException(
        Spelling.quote(text)
            + " is not a duration; write a number and ms, s, m, h or d, such as \"30s\"");
  }

  /** In the largest unit that is exact. */
  public static String format(long us) {
    if (us == 0) {
      return "0s";
    }
    for (Unit unit : UNITS) {
      if (us % unit.us == 0) {
        return us / unit.us + unit.spellings.get(0);
      }
    }
    return BigDecimal.valueOf(us, 3).stripTrailingZeros().toPlainString() + "ms";
  }
}
