package org.ringlet.node.survey;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.net.InetSocketAddress;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Clock;
import org.ringlet.node.daemon.Resources;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import picocli.CommandLine.Option;

/** The flags that say where the walker's positions come from. */
final class PlaceOptions {
  private static final Pattern SERVER = Pattern.compile("(\\[[^\\]]+]|[^:]+)(?::(\\d{1,5}))?");
  private static final String DEGREES = "\\s*([+-]?\\d{1,3}(?:\\.\\d+)?)\\s*";
  private static final Pattern POSITION = Pattern.compile(DEGREES + "," + DEGREES);

  @Option(
      names = "--distance",
      paramLabel = "DISTANCE",
      description = "The first distance, such as 250 or 1.2km. Type later ones as you go.")
  private @Nullable String distance;

  @Option(
      names = "--gpsd",
      arity = "0..1",
      fallbackValue = "localhost",
      paramLabel = "HOST:PORT",
      description = "Take positions from gpsd. Default: on this machine.")
  private @Nullable String gpsd;

  @Option(
      names = "--from",
      paramLabel = "LAT,LON",
      description = "With --gpsd: where the other node stands. Default: at the first fix.")
  private @Nullable String from;

  /** Adds what must be closed to {@code parts}. */
  Supplier<Place> open(Resources parts, InputStream keyboard, PrintWriter err) throws IOException {
    if (gpsd == null) {
      if (from != null) {
        throw new BadInputException("--from goes only with --gpsd");
      }
      TypedDistances typed =
          new TypedDistances(distance == null ? Place.UNKNOWN : TypedDistances.parse(distance));
      typed.follow(keyboard, err);
      return typed;
    }
    if (distance != null) {
      throw new BadInputException("give either --gpsd or --distance");
    }
    Gpsd positions = new Gpsd(server(gpsd), from == null ? null : origin(from), Clock.monotonic());
    parts.push(positions);
    return positions;
  }

  private static InetSocketAddress server(String text) {
    Matcher server = SERVER.matcher(text);
    if (server.matches()) {
      int port = server.group(2) == null ? Gpsd.DEFAULT_PORT : Integer.parseInt(server.group(2));
      if (port <= 0xffff) {
        return new InetSocketAddress(server.group(1), port);
      }
    }
    throw new BadInputException("--gpsd: expected HOST or HOST:PORT, not " + Spelling.quote(text));
  }

  private static Place origin(String text) {
    Matcher position = POSITION.matcher(text);
    if (position.matches()) {
      double latitude = Double.parseDouble(position.group(1));
      double longitude = Double.parseDouble(position.group(2));
      if (Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180) {
        return new Place(0, latitude, longitude);
      }
    }
    throw new BadInputException(
        "--from: expected degrees such as 47.3769,8.5417, not " + Spelling.quote(text));
  }
}
