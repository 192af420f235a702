package org.ringlet.gateway.collector;

import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Trust;

/**
 * When each of a node's counts of refusals last grew. A node counts from its start, so without this
 * a finding would last for months on a relay, and only for one wake on a leaf.
 */
final class Refusals {
  private static final Duration REMEMBERED = Duration.ofDays(1);
  private static final int MAX_CAUSES = 32;

  private record Growth(long count, Instant time) {}

  private final Map<String, Growth> causes = new TreeMap<>();

  void onState(@Nullable StateMessage before, StateMessage after) {
    // With no earlier report, the counts of a node that has run for long may be of any age.
    if (before == null && after.uptimeS() > REMEMBERED.toSeconds()) {
      return;
    }
    Map<String, Long> known =
        before == null || before.boot() != after.boot() ? Map.of() : of(before);
    of(after)
        .forEach(
            (cause, count) -> {
              if (count > known.getOrDefault(cause, 0L)
                  && (causes.size() < MAX_CAUSES || causes.containsKey(cause))) {
                causes.put(cause, new Growth(count, after.time()));
              }
            });
  }

  private static Map<String, Long> of(StateMessage state) {
    return Optional.ofNullable(state.trust()).map(Trust::refusals).orElse(Map.of());
  }

  void onClockStep(Duration step) {
    causes.replaceAll((cause, last) -> new Growth(last.count, last.time.plus(step)));
  }

  /** The counts that have grown within the last day. */
  Map<String, Long> recent(Instant now) {
    causes.values().removeIf(last -> now.isAfter(last.time.plus(REMEMBERED)));
    Map<String, Long> counts = new TreeMap<>();
    causes.forEach((cause, last) -> counts.put(cause, last.count));
    return counts;
  }
}
