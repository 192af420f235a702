package org.ringlet.sim.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.ringlet.node.cli.ProgressBar;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.sweep.Axis;
import org.ringlet.sim.sweep.RunStore;
import org.ringlet.sim.sweep.Sweep;
import org.ringlet.sim.sweep.SweepTables;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code ringlet sim sweep}. */
@Command(
    name = "sweep",
    description = "Runs a scenario over seeds and parameters, on all cores.",
    sortOptions = false)
final class SweepCommand implements Callable<Integer> {
  private static final Pattern SHARD = Pattern.compile("(\\d{1,6})/(\\d{1,6})");
  private static final int MAX_JOBS = 1024;

  @Spec CommandSpec spec = CommandSpec.create();

  @Mixin ScenarioOptions scenarioOptions = new ScenarioOptions();

  @Option(
      names = "--vary",
      paramLabel = "KEY=A,B",
      description = "A key as for --set, and its values; may be repeated.")
  List<String> varied = new ArrayList<>();

  @Option(
      names = "--seeds",
      paramLabel = "N",
      description = "Runs of each combination, with seeds counting up. Default: 10.")
  int seeds = 10;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "For the results; runs found there are not repeated. Default: sweep.")
  Path folder = Path.of("sweep");

  @Option(names = "--jobs", paramLabel = "N", description = "Runs at a time. Default: all cores.")
  int jobs = Runtime.getRuntime().availableProcessors();

  @Option(names = "--shard", paramLabel = "I/N", description = "Do only part I of N, from 1.")
  String shard = "1/1";

  @Option(
      names = "--merge",
      paramLabel = "DIR",
      arity = "1..*",
      description = "Run nothing, and sum up the shards in these folders.")
  List<Path> merged = new ArrayList<>();

  @Override
  public Integer call() throws IOException, InterruptedException {
    Matcher part = SHARD.matcher(shard);
    int number = part.matches() ? Integer.parseInt(part.group(1)) : 0;
    int shards = number == 0 ? 0 : Integer.parseInt(part.group(2));
    if (number < 1 || number > shards) {
      throw new BadInputException(
          "--shard is I/N with I from 1 to N, not " + Spelling.quote(shard));
    }
    if (jobs < 1 || jobs > MAX_JOBS) {
      throw new BadInputException("--jobs is from 1 to " + MAX_JOBS + ", not " + jobs);
    }
    List<Axis> axes = varied.stream().map(Axis::parse).toList();
    Sweep sweep = new Sweep(scenarioOptions.source, scenarioOptions.overrides(), axes, seeds);
    List<Sweep.Run> runs = sweep.shard(number, shards);
    RunCommand.createFolder(folder);
    List<Sweep.Result> results = results(sweep, runs, new RunStore(folder, merged));
    if (results.size() < runs.size()) {
      throw new BadInputException(
          "%d of %d runs are in none of those folders; give every shard, and the scenario and options that they had"
              .formatted(runs.size() - results.size(), runs.size()));
    }
    PrintWriter out = spec.commandLine().getOut();
    long fresh = results.stream().filter(Sweep.Result::fresh).count();
    out.println(
        Spelling.count(fresh, "run")
            + " simulated now"
            + (fresh == results.size()
                ? ""
                : ", " + (results.size() - fresh) + " reused from saved results"));
    if (shards > 1) {
      out.printf(
          "This was part %d of %d. When all parts are done, run the same command without --shard, and%n"
              + "with --merge followed by every part's --out folder. This part's is %s%n",
          number, shards, folder);
    } else {
      SweepTables tables = new SweepTables(axes, results);
      tables.write(folder);
      tables.print(out);
      out.println("Means and 95% confidence intervals. Results are in " + folder);
    }
    return 0;
  }

  private List<Sweep.Result> results(Sweep sweep, List<Sweep.Run> runs, RunStore store)
      throws IOException, InterruptedException {
    ExecutorService threads = Executors.newFixedThreadPool(jobs);
    try (ProgressBar progress = new ProgressBar(spec.commandLine().getErr())) {
      List<Future<Optional<Sweep.Result>>> pending =
          runs.stream()
              .map(run -> threads.submit(() -> sweep.resultOf(run, store, merged.isEmpty())))
              .toList();
      List<Sweep.Result> results = new ArrayList<>();
      for (int i = 0; i < pending.size(); i++) {
        progress.show(i, pending.size());
        await(pending.get(i), runs.get(i)).ifPresent(results::add);
      }
      return results;
    } finally {
      threads.shutdownNow();
    }
  }

  private static <T> T await(Future<T> result, Sweep.Run run)
      throws IOException, InterruptedException {
    try {
      return result.get();
    } catch (ExecutionException e) {
      if (e.getCause() instanceof BadInputException wrong) {
        throw wrong;
      }
      if (e.getCause() instanceof OutOfMemoryError full) {
        throw full;
      }
      throw new IOException(
          "the run of " + run.values() + " with seed " + run.seed() + " failed: " + e.getCause(),
          e);
    }
  }
}
