package org.ringlet.sim.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.calibrate.Calibration;
import org.ringlet.sim.calibrate.Setup;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Terrain;
import org.ringlet.sim.topology.format.Degrees;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code ringlet sim calibrate}. */
@Command(
    name = "calibrate",
    description = "Fits the propagation model to your own measurements.",
    sortOptions = false)
final class CalibrateCommand implements Callable<Integer> {
  private static final double MAX_ABS_DB = 50;

  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(
      paramLabel = "FILE",
      description =
          "A log of ringlet survey, a Meshtastic range test, a gateway's signal.csv, or a table with distance_m and path_loss_db.")
  Path file = Path.of("");

  @Option(names = "--out", paramLabel = "FILE", description = "Save the model, for --propagation.")
  @Nullable Path model;

  @Option(names = "--json", description = "Print the result as JSON.")
  boolean json;

  @Option(
      names = "--antenna-height",
      paramLabel = "METRES",
      description =
          "Above the ground. Give it twice if the two ends differed, the sender's or the fixed one first. Default: 1.75.")
  List<String> heights = new ArrayList<>();

  @Option(
      names = "--positions",
      paramLabel = "FILE",
      description = "For a signal history: the plan, or the gateway's /api/topology.")
  @Nullable String positions;

  @Option(
      names = "--power-dbm",
      paramLabel = "DBM",
      description = "The sender's. Default: the plan's, or 22 for Meshtastic.")
  @Nullable Double powerDbm;

  @Option(
      names = "--antenna-gain-dbi",
      paramLabel = "DBI",
      description = "Of each antenna. Default: the plan's, or 2.")
  @Nullable Double gainDbi;

  @Option(
      names = "--spreading-factor",
      paramLabel = "N",
      description = "Default: the plan's, or 11 for Meshtastic.")
  @Nullable Integer spreadingFactor;

  @Option(
      names = "--bandwidth-khz",
      paramLabel = "KHZ",
      description = "Default: the plan's, or 250 for Meshtastic.")
  @Nullable Double bandwidthKhz;

  @Option(
      names = "--terrain",
      paramLabel = "DIR",
      description = "SRTM tiles, to fit the hills' share too.")
  @Nullable Path tiles;

  @Option(
      names = "--from",
      paramLabel = "LAT,LON",
      description = "For a survey with --terrain: where the responder stood.")
  @Nullable String base;

  @Option(names = "--seed", paramLabel = "N", description = "Chooses the half that is held out.")
  long seed = 1;

  @Override
  public Integer call() throws IOException {
    Setup setup = setup();
    Calibration fit = Calibration.of(file, setup, seed);
    Output.warn(spec, fit.warnings());
    String table = fit.toToml(setup.terrain());
    if (model != null) {
      if (!fit.suitsAScenario()) {
        throw new BadInputException(
            file.toString(),
            0,
            "no scenario would accept this fit, so " + model + " is not written");
      }
      Output.save(spec, model, table, file);
    }
    if (json) {
      Output.printJson(spec, fit);
      return 0;
    }
    PrintWriter out = spec.commandLine().getOut();
    out.printf(
        Locale.ROOT,
        "Fitted to %d heard and %d lost packets or links. Signals were heard from %.0f to %.0f m; do not trust it far beyond that.%n",
        fit.heard(),
        fit.lost(),
        fit.nearestM(),
        fit.farthestM());
    out.printf(
        Locale.ROOT,
        "At distances that were kept out of the fit, its error is %.1f dB (RMS).%s%n%n%s%n",
        fit.heldOutRmsDb(),
        fit.restsOnFewSamples() ? " With so few samples, the true error may be much larger." : "",
        table);
    if (!fit.suitsAScenario()) {
      return 0;
    }
    out.println(
        model == null
            ? "Put this table in a scenario, or save it with --out FILE."
            : "To use it, give --propagation " + model + " to sim plan, sim inspect or sim run.");
    return 0;
  }

  private Setup setup() {
    if (Stream.of(powerDbm, gainDbi).anyMatch(db -> db != null && !(Math.abs(db) <= MAX_ABS_DB))) {
      throw new BadInputException("--power-dbm and --antenna-gain-dbi must be from -50 to 50");
    }
    if (heights.size() > 2) {
      throw new BadInputException("give --antenna-height once, or once for each end");
    }
    try {
      return new Setup(
          powerDbm,
          gainDbi,
          spreadingFactor,
          bandwidthKhz,
          heights.stream().map(ScenarioOptions::antennaHeightM).toList(),
          base == null ? null : Degrees.parsePair(base, Degrees.Axis.LATITUDE),
          positions == null
              ? null
              : Scenarios.load(positions, Scenarios.Overrides.NONE, Scenarios.WITHOUT_GATEWAY),
          tiles == null ? null : new Terrain(tiles));
    } catch (IllegalArgumentException wrong) {
      throw new BadInputException("--from: " + wrong.getMessage());
    }
  }
}
