package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;

/**
 * A request for a node.
 *
 * @param id comes back in the answer; a command that repeats a recent id does not run again
 * @param method CoAP's, or {@link #TRACE}; GET if absent
 * @param payload text as it is; any other JSON value as its JSON
 * @param expiresIn how long it may wait for its node and the budget, such as "10m"
 */
public record CommandMessage(
    @Nullable String id,
    @Nullable String method,
    @Nullable String path,
    @Nullable JsonNode payload,
    @Nullable Integer contentFormat,
    @Nullable Integer accept,
    @Nullable String expiresIn) {
  public static final String TRACE = "TRACE";
  public static final int MAX_ID_CHARS = 128;

  /** More than two of a leaf's longest sleeps. */
  public static final Duration LONGEST_WAIT = Duration.ofDays(90);

  private static final Duration SHORTEST_WAIT = Duration.ofSeconds(1);

  public CommandMessage {
    Json.require(id == null || id.length() <= MAX_ID_CHARS, "id");
  }

  public CommandMessage withId(String newId) {
    return new CommandMessage(newId, method, path, payload, contentFormat, accept, expiresIn);
  }

  public static CommandMessage put(String path, String value, @Nullable String expiresIn) {
    return new CommandMessage(null, "PUT", path, TextNode.valueOf(value), null, null, expiresIn);
  }

  /** Only what goes to the node. */
  public CommandMessage bare() {
    return asksForTrace()
        ? new CommandMessage(null, TRACE, null, null, null, null, null)
        : new CommandMessage(null, method, path, payload, contentFormat, accept, null);
  }

  /** Throws {@link IllegalArgumentException} if {@code expiresIn} is there and wrong. */
  public Optional<Duration> expiry() {
    if (expiresIn == null) {
      return Optional.empty();
    }
    Duration wait;
    try {
      wait = Duration.ofMillis(Durations.parseUs(expiresIn) / Durations.MILLISECOND_US);
    } catch (BadInputException e) {
      throw new IllegalArgumentException("expires_in: " + e.getMessage(), e);
    }
    if (wait.compareTo(SHORTEST_WAIT) < 0 || wait.compareTo(LONGEST_WAIT) > 0) {
      throw new IllegalArgumentException("expires_in is from 1s to 90d");
    }
    return Optional.of(wait);
  }

  /** Whether running it twice does no more than running it once (RFC 7252, section 5.1). */
  public boolean isIdempotent() {
    return !"POST".equalsIgnoreCase(method);
  }

  /** Whether both set the same resource, so that only the newer matters. */
  public boolean replaces(CommandMessage older) {
    return "PUT".equalsIgnoreCase(method)
        && "PUT".equalsIgnoreCase(older.method)
        && resource().equals(older.resource());
  }

  private String resource() {
    return Objects.toString(path, "").split("\\?", 2)[0].replaceAll("^/|/$", "");
  }

  public boolean asksForTrace() {
    return TRACE.equalsIgnoreCase(method);
  }

  /** Throws {@link IllegalArgumentException} with the reason why it cannot be sent. */
  public CoapCall toCall() {
    CoapCall.Method verb =
        Arrays.stream(CoapCall.Method.values())
            .filter(each -> each.name().equalsIgnoreCase(method == null ? "GET" : method))
            .findFirst()
            .orElseThrow(
                () ->
                    new IllegalArgumentException("the method is GET, PUT, POST, DELETE or TRACE"));
    if (path == null) {
      throw new IllegalArgumentException("the path is missing");
    }
    return CoapCall.of(verb, path)
        .accepting(Objects.requireNonNullElse(accept, CoapCall.NO_FORMAT))
        .withPayload(
            Objects.requireNonNullElse(contentFormat, CoapCall.NO_FORMAT), body().getBytes(UTF_8));
  }

  private String body() {
    return payload == null || payload.isNull()
        ? ""
        : payload.isTextual() ? payload.asText() : payload.toString();
  }

  /** Whether it may change something on its node. */
  public boolean writes() {
    return method != null && method.matches("(?i)PUT|POST|DELETE");
  }

  /** One short line, such as "PUT /outputs/valve on". */
  public String summary() {
    String verb = Objects.toString(method, "GET").toUpperCase(Locale.ROOT);
    String line =
        Spelling.printable(String.join(" ", verb, Objects.toString(path, ""), body())).strip();
    return line.substring(0, Math.min(line.length(), CommandRecord.MAX_TEXT_CHARS));
  }
}
