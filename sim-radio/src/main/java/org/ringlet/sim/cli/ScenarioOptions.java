package org.ringlet.sim.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.input.Units;
import org.ringlet.sim.scenario.PropagationTable;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Site;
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

  @Option(
      names = "--propagation",
      paramLabel = "SITE",
      description = "For positions: town, forest, coast, or a file from sim calibrate.")
  @Nullable String propagation;

  @Option(
      names = "--antenna-height",
      paramLabel = "METRES",
      description = "Above the ground, for the nodes that give none.")
  @Nullable String antennaHeight;

  @Option(names = "--terrain", paramLabel = "DIR", description = "SRTM tiles, so that hills count.")
  @Nullable Path terrain;

  @Option(names = "--seed", paramLabel = "N", description = "Instead of the scenario's seed.")
  @Nullable Long seed;

  Scenario load() {
    return Scenarios.load(source, overrides());
  }

  Scenarios.Overrides overrides() {
    List<String> all = new ArrayList<>();
    if (propagation != null) {
      all.addAll(PropagationTable.settings(propagation));
    }
    if (antennaHeight != null) {
      all.add("propagation.antenna_height_m=" + antennaHeightM(antennaHeight));
    }
    if (terrain != null) {
      all.add("propagation.terrain=" + terrain.toAbsolutePath());
    }
    all.addAll(settings);
    return new Scenarios.Overrides(seed, gateways, all);
  }

  static double antennaHeightM(String text) {
    try {
      return Site.requireAntennaHeightM(Units.heightM("", text));
    } catch (IllegalArgumentException wrong) {
      throw new BadInputException(String.valueOf(wrong.getMessage()));
    }
  }
}
