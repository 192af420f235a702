package org.ringlet.gateway.collector;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.node.text.Numbers;

/** Finds the latest readings that are beyond the operator's limits. */
public final class Thresholds {
  private static final String KIND = "threshold";

  private final List<Alerting.Threshold> limits;

  /** The causes that were found last time, to which the hysteresis applies. */
  private Set<String> passed = Set.of();

  Thresholds(List<Alerting.Threshold> limits) {
    this.limits = limits;
  }

  /** Takes the causes of the alerts that were open before a restart. */
  public synchronized void resume(Collection<String> causes) {
    passed = Set.copyOf(causes);
  }

  synchronized List<Findings.Finding> check(Snapshot mesh) {
    Set<String> causes = new HashSet<>();
    List<Findings.Finding> found = new ArrayList<>();
    for (NodeView node : mesh.nodes().values()) {
      for (ReadingMessage reading : node.presentDevices(mesh.time())) {
        if (reading.fault() != null) {
          // The hysteresis still applies when the sensor works again.
          passed.stream().filter(cause -> isAbout(cause, reading)).forEach(causes::add);
        }
        for (Alerting.Threshold limit : limits) {
          Double value = reading.values().get(limit.quantity());
          if (value == null || !watches(limit, reading)) {
            continue;
          }
          for (boolean low : List.of(true, false)) {
            double bound = low ? limit.below() : limit.above();
            if (Double.isInfinite(bound)) {
              continue;
            }
            String rule = (low ? "below " : "above ") + Numbers.format(bound);
            String cause = causePrefix(reading) + limit.quantity() + "/" + rule;
            double margin = passed.contains(cause) ? limit.hysteresis() : 0;
            if ((low ? value < bound + margin : value > bound - margin)
                && causes.add(cause)
                && node.online()) {
              found.add(finding(node, reading, limit.quantity(), rule, cause));
            }
          }
        }
      }
    }
    passed = causes;
    found.addAll(unmatched(mesh));
    return found;
  }

  private static boolean watches(Alerting.Threshold limit, ReadingMessage reading) {
    return (limit.node() == null || limit.node().equals(reading.address()))
        && (limit.device() == null || limit.device().equals(reading.device()));
  }

  /** A misspelt name would otherwise look like a limit that is never passed. */
  private List<Findings.Finding> unmatched(Snapshot mesh) {
    List<ReadingMessage> readings =
        mesh.nodes().values().stream()
            .flatMap(node -> node.devices().stream())
            .filter(reading -> !reading.values().isEmpty())
            .toList();
    return limits.stream()
        .filter(
            limit ->
                !readings.isEmpty()
                    && readings.stream()
                        .noneMatch(
                            reading ->
                                watches(limit, reading)
                                    && reading.values().containsKey(limit.quantity())))
        .map(
            limit ->
                new Findings.Finding(
                    Findings.Severity.NOTE,
                    "unmatched_threshold",
                    "The threshold on %s matches no latest reading. Check its quantity, device and node."
                        .formatted(limit.quantity()),
                    List.of()))
        .distinct()
        .toList();
  }

  /** Whether the cause is a threshold on the device that gave this reading. */
  public static boolean isAbout(String cause, ReadingMessage reading) {
    return cause.startsWith(causePrefix(reading));
  }

  private static String causePrefix(ReadingMessage reading) {
    return KIND + "/" + reading.address() + "/" + reading.device() + "/";
  }

  private static Findings.Finding finding(
      NodeView node, ReadingMessage reading, String quantity, String rule, String cause) {
    String unit = Units.symbol(reading.units().getOrDefault(quantity, ""));
    String value = Numbers.format(reading.values().getOrDefault(quantity, 0.0));
    return new Findings.Finding(
        Findings.Severity.WARNING,
        KIND,
        "%s: %s %s has gone %s, and is %s."
            .formatted(node.name(), reading.device(), quantity, rule, (value + " " + unit).strip()),
        List.of(node.address()),
        cause);
  }
}
