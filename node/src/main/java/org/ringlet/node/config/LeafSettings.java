package org.ringlet.node.config;

import java.io.File;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * {@code leaf = true}, or the {@code [leaf]} table.
 *
 * @param wakesEvery zero for a leaf that stays on
 * @param maxAwake zero for a limit that suits the radio
 * @param powerOff a program and its arguments; empty if the leaf only rests between its wakes
 */
public record LeafSettings(Duration wakesEvery, Duration maxAwake, List<String> powerOff) {
  private static final Duration SHORTEST = Duration.ofSeconds(1);
  private static final Duration LONGEST = Duration.ofDays(30);

  static Optional<LeafSettings> read(TomlSection toml, boolean gateway) {
    TomlValue value =
        toml.find("leaf").filter(leaf -> leaf.isSection() || leaf.flag()).orElse(null);
    if (value == null) {
      return Optional.empty();
    }
    if (gateway) {
      throw value.error("does not go with gateway = true: a leaf relays for nobody");
    }
    for (String ofTrees : List.of("groups", "copy")) {
      if (!toml.list(ofTrees).isEmpty()) {
        throw toml.get(ofTrees).error("does not work on a leaf, which is in no tree");
      }
    }
    return Optional.of(
        value.isSection()
            ? read(value.section())
            : new LeafSettings(Duration.ZERO, Duration.ZERO, List.of()));
  }

  private static LeafSettings read(TomlSection table) {
    table.allowOnly("wakes_every", "max_awake", "power_off");
    for (String ofSleep : List.of("max_awake", "power_off")) {
      if (table.has(ofSleep) && !table.has("wakes_every")) {
        throw table.get(ofSleep).error("needs wakes_every, the time from one wake to the next");
      }
    }
    List<String> powerOff = table.list("power_off").stream().map(TomlValue::text).toList();
    if (!powerOff.isEmpty() && (powerOff.get(0).isBlank() || isCommandLine(powerOff))) {
      throw table
          .get("power_off")
          .error("is run with no shell; write a list, as in [\"program\", \"argument\"]");
    }
    return new LeafSettings(duration(table, "wakes_every"), duration(table, "max_awake"), powerOff);
  }

  private static boolean isCommandLine(List<String> words) {
    return words.size() == 1 && words.get(0).contains(" ") && !new File(words.get(0)).exists();
  }

  private static Duration duration(TomlSection table, String key) {
    if (!table.has(key)) {
      return Duration.ZERO;
    }
    Duration duration = Duration.ofMillis(table.get(key).durationUs() / 1000);
    if (duration.compareTo(SHORTEST) < 0 || duration.compareTo(LONGEST) > 0) {
      throw table.get(key).error("must be from 1s to 30d");
    }
    return duration;
  }

  public boolean sleeps() {
    return !wakesEvery.isZero();
  }
}
