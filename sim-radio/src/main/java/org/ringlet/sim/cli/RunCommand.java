package org.ringlet.sim.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.ringlet.hal.Clock;
import org.ringlet.node.cli.ProgressBar;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.inspect.Outliers;
import org.ringlet.sim.report.Recording;
import org.ringlet.sim.report.ReportPage;
import org.ringlet.sim.results.AirCapture;
import org.ringlet.sim.results.StateFile;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.SummaryText;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.results.TraceFile;
import org.ringlet.sim.scenario.Scenario;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet sim run}. */
@Command(name = "run", description = "Runs a scenario in virtual time.", sortOptions = false)
final class RunCommand implements Callable<Integer> {
  private static final int PROGRESS_STEPS = 1000;

  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ScenarioOptions scenarioOptions = new ScenarioOptions();

  @Option(names = "--out", paramLabel = "DIR", description = "For the results. Default: run.")
  Path folder = Path.of("run");

  @Option(names = "--trace", description = "Also write every event to trace.jsonl.")
  boolean trace;

  @Option(names = "--capture", description = "Also write every frame to capture.pcapng.")
  boolean capture;

  @Option(names = "--decrypt", description = "As --capture, with the frames decrypted.")
  boolean decrypt;

  static void createFolder(Path folder) throws IOException {
    if (Files.exists(folder) && !Files.isDirectory(folder)) {
      throw new BadInputException("--out " + folder + " is a file, not a folder");
    }
    Files.createDirectories(folder);
  }

  @Override
  public Integer call() throws IOException {
    Scenario scenario = scenarioOptions.load();
    PrintWriter err = spec.commandLine().getErr();
    Output.warn(spec, scenario.topology().warnings());
    Output.warn(spec, Outliers.warnings(scenario));
    Clock wall = Clock.monotonic();
    Simulation simulation = new Simulation(scenario);
    Tally tally = new Tally(simulation);
    Recording recording = new Recording(simulation);
    createFolder(folder);
    Path traceFile = folder.resolve("trace.jsonl");
    Path captureFile = folder.resolve("capture.pcapng");
    // An earlier run's would be taken for this one's.
    Files.deleteIfExists(traceFile);
    Files.deleteIfExists(captureFile);
    try (TraceFile events = trace ? new TraceFile(Files.newOutputStream(traceFile)) : null;
        AirCapture frames =
            capture || decrypt ? new AirCapture(simulation, captureFile, decrypt) : null;
        ProgressBar progress = new ProgressBar(err)) {
      if (frames != null) {
        simulation.observe(frames);
      }
      if (events != null) {
        simulation.observe(events);
      }
      for (int step = 1; step < PROGRESS_STEPS; step++) {
        simulation.runUntil(scenario.durationUs() / PROGRESS_STEPS * step);
        progress.show(step, PROGRESS_STEPS);
      }
      simulation.run();
    }
    Summary summary = tally.summary((double) wall.nowUs() / 1e6);
    Output.JSON.writeValue(folder.resolve("state.json").toFile(), StateFile.of(simulation));
    Output.JSON.writeValue(folder.resolve("summary.json").toFile(), summary);
    Path report = folder.resolve("report.html");
    ReportPage.write(report, simulation, recording, tally, summary);
    PrintWriter out = spec.commandLine().getOut();
    SummaryText.print(summary, out);
    out.println();
    if (scenario.topology().linksFromPositions() && scenario.propagation().shadowingSigmaDb() > 0) {
      out.println(
          "This run drew the links' shadowing at random; another seed or other names give other links.");
      out.println("ringlet sim inspect gives the chances over many draws.");
    }
    out.println("Results are in " + folder + "; open " + report);
    return 0;
  }
}
