package org.ringlet.sim.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.cli.ProgressBar;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Numbers;
import org.ringlet.sim.plan.Plan;
import org.ringlet.sim.plan.PlanText;
import org.ringlet.sim.plan.Planner;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.format.Topologies;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet sim plan}. */
@Command(
    name = "plan",
    description =
        "Recommends a spreading factor, gateway sites and relays for a list of positions.",
    sortOptions = false)
final class PlanCommand implements Callable<Integer> {
  /** The planner chooses the gateways, and assumes the worst kind of site that was measured. */
  private static final List<String> FOR_BARE_POSITIONS =
      Stream.concat(Scenarios.WITHOUT_GATEWAY.stream(), Stream.of("propagation.preset=town"))
          .toList();

  private static final double MIN_CONFIDENCE = 50;
  private static final double MAX_CONFIDENCE = 99;
  private static final int PROGRESS_STEPS = 100;

  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ScenarioOptions scenarioOptions = new ScenarioOptions();

  @Mixin LoadOptions loadOptions = new LoadOptions();

  @Option(
      names = "--gateway-count",
      paramLabel = "N",
      description =
          "How many gateways. Default: those that are named, or else the cheapest number.")
  @Nullable Integer gateways;

  @Option(
      names = "--relay-height",
      paramLabel = "METRES",
      description = "Of the added relays' antennas.")
  @Nullable String relayHeight;

  @Option(
      names = "--confidence",
      paramLabel = "PERCENT",
      description =
          "The least chance for each node to stay connected if another fails. Default: 90.")
  String confidence = "90";

  @Option(names = "--out", paramLabel = "FILE", description = "For the plan. Default: plan.toml.")
  Path file = Path.of("plan.toml");

  @Option(names = "--json", description = "Print everything as JSON.")
  boolean json;

  @Override
  public Integer call() throws IOException {
    Path source = Topologies.resolve(Path.of(""), scenarioOptions.source);
    Output.requireSavable(file, source);
    Scenario scenario =
        Scenarios.load(scenarioOptions.source, scenarioOptions.overrides(), FOR_BARE_POSITIONS);
    Planner.Requirements requirements = requirements(scenario);
    Output.warn(spec, scenario.topology().warnings());
    List<String> warned = new ArrayList<>();
    Planner planner;
    Plan plan;
    try (ProgressBar bar = new ProgressBar(spec.commandLine().getErr())) {
      planner = new Planner(scenario, requirements, listener(bar, warned));
      plan = planner.plan();
    }
    Plan.Advice advice = plan.advice();
    Output.warn(spec, advice.warnings().stream().filter(each -> !warned.contains(each)).toList());
    Output.save(spec, file, plan.toToml(), source);
    if (json) {
      Output.printJson(spec, advice);
    } else {
      PrintWriter out = spec.commandLine().getOut();
      PlanText.print(plan, advice, out);
      out.println();
      out.println(
          advice.passed()
              ? "The plan is in %1$s. Build it with: ringlet provision DIR --plan %1$s --hat PRESET"
                  .formatted(file)
              : "The best of the failed designs is in " + file + ". Do not build it as it is.");
    }
    if (!advice.passed()) {
      spec.commandLine()
          .getErr()
          .println("No design kept up in the simulation. " + planner.remedy());
    }
    return advice.passed() ? 0 : 1;
  }

  /** It adds the warnings that it has printed to the list. */
  private Planner.Listener listener(ProgressBar bar, List<String> warned) {
    PrintWriter err = spec.commandLine().getErr();
    return new Planner.Listener() {
      @Override
      public void onWarning(String warning) {
        Output.warn(spec, List.of(warning));
        warned.add(warning);
      }

      @Override
      public void onStep(String step) {
        bar.close();
        err.println(step + " ...");
        err.flush();
      }

      @Override
      public void onProgress(double share) {
        bar.show(Math.round(share * PROGRESS_STEPS), PROGRESS_STEPS);
      }
    };
  }

  private Planner.Requirements requirements(Scenario scenario) {
    double percent = Numbers.parse(confidence.replace("%", "")).orElse(Double.NaN);
    if (!(percent >= MIN_CONFIDENCE && percent <= MAX_CONFIDENCE)) {
      throw new BadInputException("--confidence must be a percentage from 50 to 99");
    }
    int fewest = Math.max(1, scenario.gateways().size());
    if (gateways != null && (gateways < fewest || gateways >= scenario.topology().size())) {
      throw new BadInputException(
          "--gateway-count must be from %d to %d"
              .formatted(fewest, scenario.topology().size() - 1));
    }
    return new Planner.Requirements(
        loadOptions.of(scenario),
        percent / 100,
        gateways,
        scenarioOptions.overrides().sets("lora.spreading_factor"),
        relayHeight == null ? null : ScenarioOptions.antennaHeightM(relayHeight));
  }
}
