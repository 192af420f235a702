package org.ringlet.gateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.net.URLDecoder;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.CRC32;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.BaseMap;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.text.BadInputException;

/** One HTTP request, and the ways to answer it. */
final class Call {
  interface Body {
    void write(Writer out) throws IOException;
  }

  private final HttpExchange exchange;
  private @Nullable Credentials account;
  private boolean readOnly;

  Call(HttpExchange exchange, BaseMap map) {
    this.exchange = exchange;
    Headers headers = exchange.getResponseHeaders();
    // The legend sets its colours in attributes, so styles may be inline; scripts may not.
    headers.set(
        "Content-Security-Policy",
        "default-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; img-src 'self' data:"
            + map.origin().map(" "::concat).orElse(""));
    headers.set("Cross-Origin-Resource-Policy", "same-origin");
    headers.set("X-Content-Type-Options", "nosniff");
    headers.set("Cache-Control", "no-store");
  }

  /** Throws {@link Refusal} unless the client may make this request. */
  void admit(Listener listener) {
    account = Access.check(exchange, listener);
    readOnly = account != null && account.equals(listener.viewer());
  }

  boolean isReadOnly() {
    return readOnly;
  }

  /** For the record. */
  String who() {
    String host = exchange.getRemoteAddress().getAddress().getHostAddress();
    return (account == null ? "an HTTP client" : account.user()) + " at " + host;
  }

  String path() {
    return Objects.toString(exchange.getRequestURI().getRawPath(), "");
  }

  private boolean isHead() {
    return exchange.getRequestMethod().equals("HEAD");
  }

  void require(String method) {
    if (!method.equals(isHead() ? "GET" : exchange.getRequestMethod())) {
      exchange.getResponseHeaders().set("Allow", method);
      throw new Refusal(405, "this takes " + method);
    }
  }

  /** Throws {@link Refusal} if the value is there and the function refuses it. */
  <T> Optional<T> parameter(String name, Function<String, T> parse) {
    try {
      return Arrays.stream(Objects.toString(exchange.getRequestURI().getRawQuery(), "").split("&"))
          .filter(pair -> pair.startsWith(name + "="))
          .findFirst()
          .map(pair -> parse.apply(URLDecoder.decode(pair.substring(name.length() + 1), UTF_8)));
    } catch (IllegalArgumentException | DateTimeException | BadInputException e) {
      throw new Refusal(400, name + ": " + e.getMessage());
    }
  }

  <T> T body(Class<T> type) throws IOException {
    return body(type, Json.MAX_MESSAGE_BYTES / 2);
  }

  <T> T body(Class<T> type, int maxBytes) throws IOException {
    require("POST");
    byte[] bytes = exchange.getRequestBody().readNBytes(maxBytes + 1);
    if (bytes.length > maxBytes) {
      throw new Refusal(413, "the body is too long");
    }
    try {
      return Json.parse(bytes, type);
    } catch (MalformedException e) {
      throw new Refusal(400, String.valueOf(e.getMessage()));
    }
  }

  void json(Object value) throws IOException {
    send(200, "application/json", out -> Json.write(value, out));
  }

  /** With no bytes it says that there is no such image, which a browser does not log. */
  void image(String type, byte[] bytes) throws IOException {
    exchange.getResponseHeaders().set("Content-Type", type);
    exchange.getResponseHeaders().set("Cache-Control", "private, max-age=3600");
    boolean empty = bytes.length == 0 || isHead();
    exchange.sendResponseHeaders(bytes.length == 0 ? 204 : 200, empty ? -1 : bytes.length);
    if (!empty) {
      exchange.getResponseBody().write(bytes);
    }
    exchange.close();
  }

  /** A browser that has the file keeps it, and with it the code that it has compiled from it. */
  void asset(String type, byte[] text) throws IOException {
    CRC32 checksum = new CRC32();
    checksum.update(text);
    String tag = "W/\"" + text.length + "-" + checksum.getValue() + '"';
    exchange.getResponseHeaders().set("Cache-Control", "private, no-cache");
    exchange.getResponseHeaders().set("ETag", tag);
    if (tag.equals(exchange.getRequestHeaders().getFirst("If-None-Match"))) {
      exchange.sendResponseHeaders(304, -1);
      exchange.close();
    } else {
      send(200, type, out -> out.write(new String(text, UTF_8)));
    }
  }

  void download(String fileName, Body csv) throws IOException {
    exchange.getResponseHeaders().set("Content-Disposition", "attachment; filename=" + fileName);
    send(200, "text/csv", csv);
  }

  /** If the body fails the stream is left unfinished, so that no client takes a part for all. */
  void send(int status, String type, Body body) throws IOException {
    boolean gzip =
        Objects.toString(exchange.getRequestHeaders().getFirst("Accept-Encoding"), "")
            .contains("gzip");
    exchange.getResponseHeaders().set("Content-Type", type + "; charset=utf-8");
    if (gzip) {
      exchange.getResponseHeaders().set("Content-Encoding", "gzip");
    }
    if (isHead()) {
      exchange.sendResponseHeaders(status, -1);
      exchange.close();
      return;
    }
    exchange.sendResponseHeaders(status, 0);
    OutputStream bytes = exchange.getResponseBody();
    Writer out =
        new BufferedWriter(
            new OutputStreamWriter(gzip ? new GZIPOutputStream(bytes) : bytes, UTF_8));
    body.write(out);
    out.close();
  }

  void refuse(int status, String reason) throws IOException {
    if (exchange.getResponseCode() >= 0) {
      throw new IOException(reason);
    }
    send(status, "text/plain", out -> out.write(reason + "\n"));
  }
}
