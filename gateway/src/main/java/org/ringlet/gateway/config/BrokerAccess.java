package org.ringlet.gateway.config;

import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import java.util.Map;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;

/**
 * How to reach an MQTT broker.
 *
 * @param url as Paho takes it, with no credentials in it
 * @param tls null to trust what the system trusts
 */
public record BrokerAccess(
    String url, @Nullable Credentials credentials, @Nullable SSLContext tls) {
  private static final Map<String, String> SCHEMES =
      Map.of("mqtt", "tcp", "tcp", "tcp", "mqtts", "ssl", "ssl", "ssl");

  /** Reads {@code mqtt[s]://[USER:PASSWORD@]HOST[:PORT]}. Its errors never repeat the text. */
  public static BrokerAccess parse(String text) {
    URI uri;
    try {
      uri = new URI(text.contains("://") ? text.strip() : "mqtt://" + text.strip());
    } catch (URISyntaxException e) {
      throw notAUrl();
    }
    String scheme = SCHEMES.get(String.valueOf(uri.getScheme()).toLowerCase(Locale.ROOT));
    if (scheme == null
        || uri.getHost() == null
        || uri.getPort() > 0xffff
        || uri.getPath().length() > 1) {
      throw notAUrl();
    }
    int port =
        uri.getPort() >= 0
            ? uri.getPort()
            : scheme.equals("ssl") ? GatewayConfig.MQTTS_PORT : GatewayConfig.MQTT_PORT;
    Credentials credentials = null;
    if (uri.getUserInfo() != null) {
      String[] parts = uri.getUserInfo().split(":", 2);
      credentials = new Credentials(parts[0], parts.length > 1 ? parts[1] : "");
    }
    return new BrokerAccess(scheme + "://" + uri.getHost() + ":" + port, credentials, null);
  }

  private static BadInputException notAUrl() {
    return new BadInputException(
        "a broker's URL is mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS");
  }

  boolean isTls() {
    return url.startsWith("ssl:");
  }

  /** The URL as users write it. */
  @Override
  public String toString() {
    return (isTls() ? "mqtts" : "mqtt") + url.substring(url.indexOf(':'));
  }
}
