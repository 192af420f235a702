package org.ringlet.gateway.mqtt;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.coap.CoapCall;

/**
 * A request for a node.
 *
 * @param id comes back in the answer; a command that repeats a recent id does not run again
 * @param method CoAP's, or {@link #TRACE}; GET if absent
 * @param payload text as it is; any other JSON value as its JSON
 */
public record CommandMessage(
    @Nullable String id,
    @Nullable String method,
    @Nullable String path,
    @Nullable JsonNode payload,
    @Nullable Integer contentFormat,
    @Nullable Integer accept) {
  public static final String TRACE = "TRACE";

  public CommandMessage {
    Json.require(id == null || id.length() <= 128, "id");
  }

  public CommandMessage withId(String newId) {
    return new CommandMessage(newId, method, path, payload, contentFormat, accept);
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
    String body =
        payload == null || payload.isNull()
            ? ""
            : payload.isTextual() ? payload.asText() : payload.toString();
    return CoapCall.of(verb, path)
        .accepting(Objects.requireNonNullElse(accept, CoapCall.NO_FORMAT))
        .withPayload(
            Objects.requireNonNullElse(contentFormat, CoapCall.NO_FORMAT), body.getBytes(UTF_8));
  }
}
