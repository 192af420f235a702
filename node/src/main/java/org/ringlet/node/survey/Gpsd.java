package org.ringlet.node.survey;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Clock;
import org.ringlet.hal.Threads;
import org.ringlet.node.text.Numbers;
import org.tinylog.Logger;

/** Positions from gpsd's JSON reports. It connects again whenever gpsd goes away. */
final class Gpsd implements Supplier<Place>, AutoCloseable {
  static final int DEFAULT_PORT = 2947;

  /** Someone on foot has gone too far by then for the last fix to stand. */
  static final long STALE_US = 5_000_000;

  private static final String WATCH = "?WATCH={\"enable\":true,\"json\":true};\n";
  private static final int MODE_2D_FIX = 2;
  private static final int CONNECT_TIMEOUT_MS = 5000;
  private static final long RETRY_NS = 1_000_000_000;
  private static final JsonFactory JSON = new JsonFactory();

  private record Fix(Place place, long atUs) {}

  private final InetSocketAddress server;
  private final Clock clock;
  private @Nullable Place origin;
  private volatile Socket socket;
  private volatile Fix fix = new Fix(Place.UNKNOWN, 0);
  private volatile boolean closed;

  /** Distances count from the origin, or without one from the first fix. */
  Gpsd(InetSocketAddress server, @Nullable Place origin, Clock clock) throws IOException {
    this.server = server;
    this.origin = origin;
    this.clock = clock;
    this.socket = connect(server);
    Threads.daemon("survey gpsd", this::follow).start();
  }

  private static Socket connect(InetSocketAddress server) throws IOException {
    Socket socket = new Socket();
    try {
      socket.connect(server, CONNECT_TIMEOUT_MS);
      socket.getOutputStream().write(WATCH.getBytes(StandardCharsets.US_ASCII));
      return socket;
    } catch (IOException e) {
      socket.close();
      throw new IOException(
          "no gpsd answers at %s:%d; start it, or type distances instead"
              .formatted(server.getHostString(), server.getPort()),
          e);
    }
  }

  private void follow() {
    while (!closed) {
      try (Socket current = socket.isClosed() ? connect(server) : socket) {
        socket = current;
        if (!closed) {
          Lines.forEach(new BufferedInputStream(current.getInputStream()), this::onReport);
        }
      } catch (IOException e) {
        Logger.debug("gpsd: {}", e.getMessage());
      }
      LockSupport.parkNanos(RETRY_NS);
    }
  }

  private void onReport(String line) {
    Map<String, String> report = fields(line);
    if (!"TPV".equals(report.get("class"))) {
      return;
    }
    double latitude = number(report, "lat");
    double longitude = number(report, "lon");
    Place place = Place.UNKNOWN;
    if (number(report, "mode") >= MODE_2D_FIX
        && Math.abs(latitude) <= 90
        && Math.abs(longitude) <= 180) {
      if (origin == null) {
        origin = new Place(0, latitude, longitude);
      }
      place = origin.toward(latitude, longitude);
    }
    fix = new Fix(place, clock.nowUs());
  }

  private static double number(Map<String, String> report, String name) {
    return Numbers.parse(report.getOrDefault(name, "")).orElse(Double.NaN);
  }

  private static Map<String, String> fields(String line) {
    Map<String, String> fields = new HashMap<>();
    try (JsonParser json = JSON.createParser(line)) {
      json.nextToken();
      while (json.nextToken() == JsonToken.FIELD_NAME) {
        String name = json.currentName();
        json.nextToken();
        fields.put(name, json.getText());
        json.skipChildren();
      }
      return fields;
    } catch (IOException garbled) {
      return Map.of();
    }
  }

  @Override
  public Place get() {
    Fix last = fix;
    return clock.nowUs() - last.atUs > STALE_US ? Place.UNKNOWN : last.place;
  }

  @Override
  public void close() throws IOException {
    closed = true;
    socket.close();
  }
}
