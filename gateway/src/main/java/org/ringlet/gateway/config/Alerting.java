package org.ringlet.gateway.config;

import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.BadInputException;

/**
 * What a collector watches for, and whom it tells.
 *
 * @param after how long a cause must last before its alert, and be gone before its all-clear
 * @param dutyCycle the share of the time that a node may send; 1 if there is no limit
 */
public record Alerting(
    @Nullable Webhook webhook, Duration after, List<Threshold> thresholds, double dutyCycle) {
  public static final Alerting DEFAULT = new Alerting(null, Duration.ofMinutes(1), List.of(), 1);

  /** The path of an ntfy topic is its only secret, so {@link #toString} gives just the host. */
  public record Webhook(URI url, @Nullable String token) {
    /** Its error never repeats the text. */
    public static Webhook parse(String text, @Nullable String token) {
      String expected = "a webhook is http:// or https://, a host and a path, with no password";
      URI url;
      try {
        url = new URI(text.strip());
      } catch (URISyntaxException e) {
        throw new BadInputException(expected);
      }
      if (!String.valueOf(url.getScheme()).matches("https?")
          || url.getHost() == null
          || url.getPort() > 0xffff
          || url.getUserInfo() != null) {
        throw new BadInputException(expected);
      }
      return new Webhook(url, token);
    }

    @Override
    public String toString() {
      return url.getHost();
    }
  }

  /**
   * Limits for a quantity, on every node and device unless one is named.
   *
   * @param hysteresis how far a value must come back inside a limit that it has passed
   */
  public record Threshold(
      @Nullable Address node,
      @Nullable String device,
      String quantity,
      double below,
      double above,
      double hysteresis) {}

  public Alerting withDutyCycle(double share) {
    return new Alerting(webhook, after, thresholds, share);
  }
}
