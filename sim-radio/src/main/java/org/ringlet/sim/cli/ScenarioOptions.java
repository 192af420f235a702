package org.ringlet.sim.cli;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The argument and options by which commands name a scenario and change it. */
final class ScenarioOptions {
  @Parameters(
      index = "0",
      paramLabel = "SCENARIO",
      description = "A scenario, a topology file, or a generator such as grid:4x4.")
  String source = "";

  @Option(
      names = "--gateway",
      paramLabel = "NAME",
      description = "A gateway; may be repeated. Default: the scenario's, or the best site.")
  List<String> gateways = new ArrayList<>();

  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Change a scenario key, such as lora.spreading_factor=9 or radio=wifi.")
  List<String> settings = new ArrayList<>();

  @Option(names = "--seed", paramLabel = "N", description = "Instead of the scenario's seed.")
  @Nullable Long seed;

  Scenario load() {
    return Scenarios.load(source, overrides());
  }

  Scenarios.Overrides overrides() {
    return new Scenarios.Overrides(seed, gateways, settings);
  }
}
