package org.ringlet.sim.cli;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.inspect.Load;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import picocli.CommandLine.Option;

/** The options that say how much each node sends. */
final class LoadOptions {
  @Option(
      names = "--every",
      paramLabel = "DURATION",
      description =
          "How often each node sends a reading over LoRa. Default: the scenario's, or 30m.")
  @Nullable String every;

  @Option(names = "--bytes", paramLabel = "N", description = "A reading's payload. Default: 20.")
  @Nullable Integer bytes;

  boolean isGiven() {
    return every != null || bytes != null;
  }

  Load of(Scenario scenario) {
    Long everyUs = every == null ? null : Durations.parseUs(every);
    if (everyUs != null && everyUs == 0) {
      throw new BadInputException("--every must be longer than zero");
    }
    if (bytes != null && (bytes < 0 || bytes > Traffic.MAX_BYTES)) {
      throw new BadInputException("--bytes must be from 0 to " + Traffic.MAX_BYTES);
    }
    return Load.of(scenario, everyUs, bytes);
  }
}
