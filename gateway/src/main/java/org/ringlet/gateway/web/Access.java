package org.ringlet.gateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import java.util.Base64;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.config.Credentials;
import org.ringlet.gateway.config.Listener;

/** Who may ask what. A browser on this machine is not enough: it also runs other people's pages. */
final class Access {
  private static final Pattern LOOPBACK_HOST =
      Pattern.compile("(?i)(localhost|127(\\.\\d{1,3}){3}|\\[(0?:)+:?1])(:\\d+)?");

  private Access() {}

  /** Returns the account, or null where there are none. Throws {@link Refusal}. */
  static @Nullable Credentials check(HttpExchange exchange, Listener listener) {
    Headers headers = exchange.getRequestHeaders();
    String host = Objects.toString(headers.getFirst("Host"), "");
    Credentials account =
        Stream.of(listener.credentials(), listener.viewer())
            .filter(each -> each != null && isLoggedIn(headers.getFirst("Authorization"), each))
            .findFirst()
            .orElse(null);
    if (listener.credentials() != null) {
      if (account == null) {
        exchange
            .getResponseHeaders()
            .set("WWW-Authenticate", "Basic realm=\"Ringlet\", charset=\"UTF-8\"");
        throw new Refusal(401, "this needs the user name and password of [http]");
      }
    } else if (!LOOPBACK_HOST.matcher(host).matches()) {
      // Otherwise a page could point its own host name at this machine, and pass as the dashboard.
      throw new Refusal(403, "without a password in [http], the host must be localhost");
    }
    if (!Set.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
      if (account != null && account.equals(listener.viewer())) {
        throw new Refusal(403, "this account is read-only");
      }
      checkAction(headers, host);
    }
    return account;
  }

  /** A page may send JSON to another origin only after a preflight, and none is ever granted. */
  private static void checkAction(Headers headers, String host) {
    String origin = headers.getFirst("Origin");
    if (origin != null && !origin.replaceFirst("^https?://", "").equalsIgnoreCase(host)) {
      throw new Refusal(403, "another page may not act on the mesh");
    }
    if (!Objects.toString(headers.getFirst("Content-Type"), "")
        .matches("(?i)application/json\\s*(;.*)?")) {
      throw new Refusal(415, "send Content-Type: application/json");
    }
  }

  private static boolean isLoggedIn(@Nullable String authorization, Credentials credentials) {
    if (authorization == null || !authorization.regionMatches(true, 0, "Basic ", 0, 6)) {
      return false;
    }
    try {
      String[] login =
          new String(Base64.getDecoder().decode(authorization.substring(6).strip()), UTF_8)
              .split(":", 2);
      return login.length == 2 && credentials.match(login[0], login[1]);
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }
}
