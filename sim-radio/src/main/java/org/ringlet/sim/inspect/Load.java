package org.ringlet.sim.inspect;

import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.scenario.Traffic;

/** A reading of so many bytes from every node this often, over LoRa with these settings. */
public record Load(LoraSettings lora, long everyUs, int bytes) {
  private static final long DEFAULT_EVERY_US = 30 * Durations.MINUTE_US;

  /** What is not given comes from the scenario's first traffic toward a gateway. */
  public static Load of(Scenario scenario, @Nullable Long everyUs, @Nullable Integer bytes) {
    Optional<Traffic> traffic =
        scenario.traffic().stream()
            .filter(
                each -> each.kind() == Traffic.Kind.READING || each.kind() == Traffic.Kind.UPLINK)
            .findFirst();
    return new Load(
        Objects.requireNonNullElseGet(scenario.lora(), Scenarios::defaultLora),
        everyUs != null ? everyUs : traffic.map(Traffic::everyUs).orElse(DEFAULT_EVERY_US),
        bytes != null ? bytes : traffic.map(Traffic::bytes).orElse(Traffic.DEFAULT_BYTES));
  }
}
