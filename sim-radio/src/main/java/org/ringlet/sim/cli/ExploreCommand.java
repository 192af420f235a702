package org.ringlet.sim.cli;

import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.cli.ProgressBar;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.explore.RunClass;
import org.ringlet.sim.explore.Search;
import org.ringlet.sim.explore.Search.Finding;
import org.ringlet.sim.explore.Trial;
import org.ringlet.sim.explore.Violation;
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
      names = "--only",
      paramLabel = "CLASS",
      split = ",",
      description = "Draw only these classes of run.")
  List<String> only = new ArrayList<>();

  @Option(
      names = "--skip",
      paramLabel = "CLASS",
      split = ",",
      description = "Leave out these classes of run.")
  List<String> skipped = new ArrayList<>();

  @Option(
      names = "--keep-going",
      description = "Print a line for every run that fails, and shrink none.")
  boolean keepGoing;

  @Option(
      names = "--replay",
      paramLabel = "SCENARIO",
      description = "Check this scenario instead, such as one that a failure printed.")
  @Nullable Path replay;

  @Override
  public Integer call() {
    // This reaches every class that has not run yet, which the nodes' classes have not.
    ExploreCommand.class.getClassLoader().setPackageAssertionStatus("org.ringlet", true);
    PrintWriter out = spec.commandLine().getOut();
    if (replay != null) {
      Violation violation = new Trial(Scenarios.load(replay)).run();
      out.println(violation == null ? "Every guarantee holds." : violation.getMessage());
      return violation == null ? 0 : 1;
    }
    if (runs < 1) {
      throw new BadInputException("--runs must be at least 1");
    }
    Search search = new Search(firstSeed, classes());
    int failures = 0;
    Optional<Finding> first = Optional.empty();
    try (ProgressBar progress = new ProgressBar(spec.commandLine().getErr())) {
      for (long done = 0; done < runs && first.isEmpty(); done += RUNS_PER_BATCH) {
        progress.show(done, runs);
        Stream<Finding> findings = search.next((int) Math.min(RUNS_PER_BATCH, runs - done));
        if (keepGoing) {
          for (Finding finding : findings.toList()) {
            failures++;
            out.println(finding.scenario().name() + ": " + finding.violation().getMessage());
          }
          out.flush();
        } else {
          first = findings.findFirst();
        }
      }
    }
    if (first.isPresent()) {
      print(Search.shrink(first.get()), out);
      return 1;
    }
    out.println(
        runs
            + " runs from seed "
            + firstSeed
            + " found "
            + (failures == 0 ? "nothing." : failures + " that fail."));
    return failures == 0 ? 0 : 1;
  }

  private Set<RunClass> classes() {
    Set<RunClass> classes =
        only.isEmpty() ? EnumSet.allOf(RunClass.class) : EnumSet.noneOf(RunClass.class);
    only.forEach(name -> classes.add(RunClass.named(name)));
    skipped.forEach(name -> classes.remove(RunClass.named(name)));
    if (classes.isEmpty()) {
      throw new BadInputException("--skip leaves no class of run to draw");
    }
    return classes;
  }

  private static void print(Finding finding, PrintWriter out) {
    out.println(
        "# Seed "
            + finding.scenario().seed()
            + " breaks a guarantee. "
            + finding.violation().getMessage());
    out.println("# Save this as FILE, and replay it with: ringlet sim explore --replay FILE");
    out.print(ScenarioWriter.toToml(finding.scenario()));
    out.flush();
  }
}
