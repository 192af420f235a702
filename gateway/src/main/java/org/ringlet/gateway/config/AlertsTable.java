package org.ringlet.gateway.config;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/** Reads {@code [alerts]}. Its errors never repeat the webhook's address or token. */
final class AlertsTable {
  static final String[] KEYS = {"webhook", "token", "token_file", "after", "threshold"};

  private static final int MAX_THRESHOLDS = 256;
  private static final double MAX_VALUE = 1e15;

  private AlertsTable() {}

  static Alerting read(TomlSection table, @Nullable String token, Directory directory) {
    if (token != null && !(table.has("webhook") && token.matches("[!-~]+"))) {
      throw table.error("a token goes with a webhook, and is ASCII with no spaces");
    }
    List<TomlSection> thresholds = table.sections("threshold");
    if (thresholds.size() > MAX_THRESHOLDS) {
      throw table.error("there may be " + MAX_THRESHOLDS + " thresholds");
    }
    return new Alerting(
        table.find("webhook").map(url -> webhook(url, token)).orElse(null),
        table
            .find("after")
            .map(value -> Duration.ofMillis(value.durationUs() / 1000))
            .orElse(Alerting.DEFAULT.after()),
        thresholds.stream().map(each -> threshold(each, directory)).toList(),
        Alerting.DEFAULT.dutyCycle());
  }

  private static Alerting.Webhook webhook(TomlValue url, @Nullable String token) {
    String text = url.text();
    try {
      return Alerting.Webhook.parse(text, token);
    } catch (BadInputException e) {
      throw url.error(String.valueOf(e.getMessage()));
    }
  }

  private static Alerting.Threshold threshold(TomlSection table, Directory directory) {
    table.allowOnly("node", "device", "quantity", "below", "above", "hysteresis");
    if (!table.has("below") && !table.has("above")) {
      throw table.error("a threshold needs below or above");
    }
    double below = number(table, "below").orElse(Double.NEGATIVE_INFINITY);
    double above = number(table, "above").orElse(Double.POSITIVE_INFINITY);
    if (below >= above) {
      throw table.get("below").error("must be less than above, or every value would alert");
    }
    return new Alerting.Threshold(
        table.find("node").map(value -> node(value, directory)).orElse(null),
        table.find("device").map(TomlValue::text).orElse(null),
        table.get("quantity").text(),
        below,
        above,
        table.find("hysteresis").map(value -> value.number(0, MAX_VALUE)).orElse(0.0));
  }

  private static Optional<Double> number(TomlSection table, String key) {
    return table.find(key).map(value -> value.number(-MAX_VALUE, MAX_VALUE));
  }

  private static Address node(TomlValue value, Directory directory) {
    return directory
        .resolve(value.text())
        .orElseThrow(() -> value.error("no configured node has this name; give its address"));
  }
}
