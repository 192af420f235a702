package org.ringlet.sim.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.explore.RandomScenarios;
import org.ringlet.sim.explore.Shrinker;
import org.ringlet.sim.explore.Trial;
import org.ringlet.sim.explore.Violation;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet sim explore}. */
@Command(
    name = "explore",
    description = "Tries random networks and faults, and prints the first that breaks a guarantee.",
    sortOptions = false)
final class ExploreCommand implements Callable<Integer> {
  private static final int RUNS_PER_BATCH = 64;

  @Spec CommandSpec spec = CommandSpec.create();

  @Option(names = "--runs", paramLabel = "N", description = "Default: 200.")
  int runs = 200;

  @Option(names = "--seed", paramLabel = "N", description = "Of the first run. Default: 1.")
  long firstSeed = 1;

  @Option(
      names = "--replay",
      paramLabel = "SCENARIO",
      description = "Check this scenario instead, such as one that a failure printed.")
  @Nullable Path replay;

  @Override
  public Integer call() {
    PrintWriter out = spec.commandLine().getOut();
    if (replay != null) {
      Violation violation = Trial.run(Scenarios.load(replay));
      out.println(violation == null ? "Every guarantee holds." : violation.getMessage());
      return violation == null ? 0 : 1;
    }
    if (runs < 1) {
      throw new BadInputException("--runs must be at least 1");
    }
    OptionalLong failing = search();
    if (failing.isEmpty()) {
      out.println(runs + " runs from seed " + firstSeed + " found nothing.");
      return 0;
    }
    Scenario found = RandomScenarios.of(failing.getAsLong());
    String guarantee = Objects.requireNonNull(Trial.run(found)).guarantee();
    Scenario shrunk = Shrinker.shrink(found, scenario -> breaks(scenario, guarantee));
    String evidence = Objects.requireNonNull(Trial.run(shrunk)).getMessage();
    out.println("# Seed " + found.seed() + " breaks a guarantee. " + evidence);
    out.println("# Save this as FILE, and replay it with: ringlet sim explore --replay FILE");
    out.print(ScenarioWriter.toToml(shrunk));
    out.flush();
    return 1;
  }

  private OptionalLong search() {
    try (Progress progress = new Progress(spec.commandLine().getErr())) {
      for (long done = 0; done < runs; done += RUNS_PER_BATCH) {
        progress.show(done, runs);
        OptionalLong failing =
            LongStream.range(firstSeed + done, firstSeed + Math.min(runs, done + RUNS_PER_BATCH))
                .parallel()
                .filter(seed -> Trial.run(RandomScenarios.of(seed)) != null)
                .findFirst();
        if (failing.isPresent()) {
          return failing;
        }
      }
    }
    return OptionalLong.empty();
  }

  private static boolean breaks(Scenario scenario, String guarantee) {
    Violation violation = Trial.run(scenario);
    return violation != null && violation.guarantee().equals(guarantee);
  }
}
