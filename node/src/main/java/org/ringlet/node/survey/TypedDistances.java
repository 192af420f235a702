package org.ringlet.node.survey;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.hal.Threads;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.tinylog.Logger;

/** The distance that the walker typed last. */
final class TypedDistances implements Supplier<Place> {
  /** A comma before three digits could mark thousands or decimals, so it is not taken. */
  private static final Pattern DISTANCE =
      Pattern.compile("(?i)(\\d{1,6}(?:\\.\\d{1,6}|,\\d{1,2})?)\\s*(k?)m?");

  private volatile Place place;

  TypedDistances(Place first) {
    place = first;
  }

  static Place parse(String text) {
    Matcher distance = DISTANCE.matcher(text.strip());
    double number =
        distance.matches() ? Double.parseDouble(distance.group(1).replace(',', '.')) : 0;
    if (number == 0) {
      throw new BadInputException(
          "expected a distance such as 250 or 1.2km, not " + Spelling.quote(text));
    }
    return Place.at(distance.group(2).isEmpty() ? number : 1000 * number);
  }

  void follow(InputStream keyboard, PrintWriter err) {
    Runnable read =
        () -> {
          try {
            Lines.forEach(keyboard, line -> onLine(line, err));
          } catch (IOException e) {
            Logger.warn("No more distances can be typed: {}", e.getMessage());
          }
        };
    Threads.daemon("survey keyboard", read).start();
  }

  /** An empty line means that the walker is on the move, at no known distance. */
  private void onLine(String line, PrintWriter err) {
    try {
      place = line.isEmpty() ? Place.UNKNOWN : parse(line);
    } catch (BadInputException wrong) {
      place = Place.UNKNOWN;
      err.println(wrong.getMessage());
    }
  }

  @Override
  public Place get() {
    return place;
  }
}
