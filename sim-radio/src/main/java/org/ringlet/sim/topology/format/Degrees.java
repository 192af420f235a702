package org.ringlet.sim.topology.format;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Numbers;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.topology.LatLon;

/** Latitudes and longitudes as people write them. A mistake is an IllegalArgumentException. */
public final class Degrees {
  private static final int MAX_CHARS = 100;
  private static final int MINUTES_PER_DEGREE = 60;
  private static final String NUMBER = "(\\d++(?:[.,]\\d++)?+)";

  /** Degrees, minutes and seconds, each with or without its mark, after {@link #plain}. */
  private static final Pattern ANGLE =
      Pattern.compile(
          "([NSEW])? ?([+-])? ?"
              + NUMBER
              + "(?:(?: ?[°:-] ?| )"
              + NUMBER
              + "(?:(?: ?[':-] ?| )"
              + NUMBER
              + " ?\"?| ?'?)| ?°?) ?([NSEW])?");

  /** The ddmm.mmm and dddmm.mmm of a GPS receiver's NMEA sentences. */
  private static final Pattern NMEA =
      Pattern.compile("(\\d\\d(?=.*[NS])|\\d{3}(?=.*[EW]))(\\d\\d\\.\\d+)[ ,]?([NSEW])");

  /** The two axes, with their hemispheres' letters. */
  public enum Axis {
    LATITUDE("NS"),
    LONGITUDE("EW");

    private final String letters;

    Axis(String letters) {
      this.letters = letters;
    }

    private boolean allows(Angle angle) {
      return letters.contains(angle.letter);
    }
  }

  /** The letter is the hemisphere's, or empty. */
  private record Angle(double degrees, String letter, int fields) {}

  private Degrees() {}

  /** Reads 47.66, 47,66° N, N 47° 39.6', 47°39'36"N, 47:39:36 and their like. */
  public static double parse(String text, Axis axis) {
    String noun = axis.name().toLowerCase(Locale.ROOT) + " " + Spelling.quote(text);
    Angle angle = text.length() > MAX_CHARS ? null : angle(plain(text));
    if (angle == null) {
      throw new IllegalArgumentException(
          noun
              + (text.matches("(?i)O[\\d ].*|.*[^a-z]O")
                  ? " is ambiguous, since O is east in some languages and west in others; write E or W"
                  : " is not a number of degrees, such as 47.66 or 47°39'36\"N"));
    }
    if (!axis.allows(angle)) {
      throw new IllegalArgumentException(
          noun + " has the letter of the other axis; are the columns swapped?");
    }
    return angle.degrees;
  }

  /** Both angles in one text. Their letters give the order, and without letters the caller does. */
  public static LatLon parsePair(String text, Axis first) {
    String pair =
        text.length() > MAX_CHARS ? "" : plain(text).replaceAll("^GEO:|[()\\[\\]]", "").strip();
    Set<LatLon> readings = new HashSet<>();
    // One number with a decimal comma is not a pair.
    for (int cut = 1; cut < pair.length() && !pair.matches("-?\\d+,\\d+"); cut++) {
      boolean separated = " ,;/".indexOf(pair.charAt(cut)) >= 0;
      Angle a = angle(pair.substring(0, cut).replaceFirst("[ ,;/]+$", ""));
      Angle b = angle(pair.substring(cut).replaceFirst("^[ ,;/]+", ""));
      if (a == null || b == null || a.fields != b.fields) {
        continue;
      }
      boolean lettered = !a.letter.isEmpty() && !b.letter.isEmpty();
      boolean bare = a.letter.isEmpty() && b.letter.isEmpty();
      boolean latitudeFirst = lettered ? Axis.LATITUDE.allows(a) : first == Axis.LATITUDE;
      if (lettered ? Axis.LATITUDE.allows(a) != Axis.LATITUDE.allows(b) : bare && separated) {
        readings.add(
            latitudeFirst ? new LatLon(a.degrees, b.degrees) : new LatLon(b.degrees, a.degrees));
      }
    }
    if (readings.size() != 1) {
      throw new IllegalArgumentException(
          Spelling.quote(text)
              + (readings.isEmpty() ? " is not a position" : " is ambiguous")
              + "; write a latitude and a longitude, such as \"47.66, 9.48\"");
    }
    return readings.iterator().next();
  }

  /** In capitals, with single blanks, and with one spelling of each mark. */
  private static String plain(String text) {
    return text.replaceAll("\\h+", " ")
        .strip()
        .toUpperCase(Locale.ROOT)
        .replaceAll("(?<=\\d) ?D ?(\\d+) ?M ?([\\d.,]+) ?S", "°$1'$2\"")
        .replaceAll("[º˚*]|(?<=\\d) ?(DEG|D)", "°")
        .replaceAll("[′’‘´`]|(?<=\\d) ?(MIN|M)", "'")
        .replaceAll("[″”“]|''|(?<=\\d) ?SEC", "\"")
        .replace('\u2212', '-');
  }

  private static @Nullable Angle angle(String plain) {
    OptionalDouble decimal = plain.endsWith("%") ? OptionalDouble.empty() : Numbers.parse(plain);
    if (decimal.isPresent()) {
      return new Angle(decimal.getAsDouble(), "", 1);
    }
    Matcher nmea = NMEA.matcher(plain);
    Matcher parts = ANGLE.matcher(nmea.matches() ? nmea.replaceFirst("$1 $2 $3") : plain);
    if (!parts.matches() || (parts.group(1) != null && parts.group(6) != null)) {
      return null;
    }
    List<String> fields =
        Stream.of(parts.group(3), parts.group(4), parts.group(5)).filter(Objects::nonNull).toList();
    double degrees = 0;
    for (int i = 0; i < fields.size(); i++) {
      double value = Double.parseDouble(fields.get(i).replace(',', '.'));
      boolean last = i == fields.size() - 1;
      // Rounding turns 59.96 seconds into 60.0, so that much is allowed at the end.
      if ((!last && !fields.get(i).matches("\\d+")) || (i > 0 && value > MINUTES_PER_DEGREE)) {
        return null;
      }
      degrees += value / Math.pow(MINUTES_PER_DEGREE, i);
    }
    String letter =
        Objects.requireNonNullElse(parts.group(1), Objects.requireNonNullElse(parts.group(6), ""));
    boolean minus = "-".equals(parts.group(2));
    if (minus && letter.matches("[NE]")) {
      return null;
    }
    return new Angle(minus || letter.matches("[SW]") ? -degrees : degrees, letter, fields.size());
  }
}
