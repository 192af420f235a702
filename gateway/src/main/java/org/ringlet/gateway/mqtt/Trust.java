package org.ringlet.gateway.mqtt;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.core.wire.MalformedException;

/**
 * What a node says of its keys.
 *
 * @param identity whether it can protect messages between their ends
 * @param sendingKey the id of a link key, like each of {@code acceptedKeys}
 * @param order the number of the latest order that it has
 * @param refusals by cause, since its start; only the causes that have occurred
 */
public record Trust(
    boolean identity,
    int sendingKey,
    List<Integer> acceptedKeys,
    int order,
    Map<String, Long> refusals) {
  private static final int MAX_ENTRIES = 32;

  public Trust {
    Json.requireList(acceptedKeys, MAX_ENTRIES, "accepted_keys");
    Json.require(refusals != null && refusals.size() <= MAX_ENTRIES, "refusals");
    refusals.forEach(
        (cause, count) ->
            Json.require(cause.matches("[a-z_]{1,32}") && count != null && count >= 0, "refusals"));
  }

  /** Null if the report has none that can be read; the rest of it is still of use. */
  static @Nullable Trust of(Report report) {
    try {
      return TrustReport.of(report).map(Trust::of).orElse(null);
    } catch (MalformedException e) {
      return null;
    }
  }

  private static Trust of(TrustReport report) {
    Map<String, Long> refusals = new LinkedHashMap<>();
    report
        .refusals()
        .forEach(
            (cause, count) ->
                refusals.put(cause.name().replace("REFUSED_", "").toLowerCase(Locale.ROOT), count));
    return new Trust(
        report.hasIdentity(), report.sendingKey(), report.acceptedKeys(), report.order(), refusals);
  }
}
