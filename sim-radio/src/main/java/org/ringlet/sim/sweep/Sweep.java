package org.ringlet.sim.sweep;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

/** Every combination of the axes' values, each with the same seeds. */
public final class Sweep {
  private static final int MAX_RUNS = 100_000;

  /** One combination, in the order of the axes, and one seed. */
  public record Run(List<String> values, long seed) {}

  /** A run and its figures, which were {@code fresh}ly made or else found. */
  public record Result(Run run, Map<String, Double> figures, boolean fresh) {}

  private final String source;
  private final Scenarios.Overrides base;
  private final List<Axis> axes;
  private final List<Run> runs = new ArrayList<>();

  /** Loads each combination once, so that a mistake shows before anything runs. */
  public Sweep(String source, Scenarios.Overrides base, List<Axis> axes, int seeds) {
    this.source = source;
    this.base = base;
    this.axes = axes;
    if (axes.stream().map(axis -> Spelling.fold(axis.key())).distinct().count() < axes.size()) {
      throw new BadInputException("--vary names one key twice; give all its values at once");
    }
    double total =
        axes.stream().mapToDouble(axis -> axis.values().size()).reduce(seeds, (a, b) -> a * b);
    if (seeds < 1 || total > MAX_RUNS) {
      throw new BadInputException("a sweep has from 1 to " + MAX_RUNS + " runs");
    }
    for (List<String> values : combinations(axes)) {
      long first = load(values, base.seed()).seed();
      for (int i = 0; i < seeds; i++) {
        runs.add(new Run(values, first + i));
      }
    }
  }

  private static List<List<String>> combinations(List<Axis> axes) {
    if (axes.isEmpty()) {
      return List.of(List.of());
    }
    List<List<String>> tails = combinations(axes.subList(1, axes.size()));
    return axes.get(0).values().stream()
        .flatMap(
            head ->
                tails.stream().map(tail -> Stream.concat(Stream.of(head), tail.stream()).toList()))
        .toList();
  }

  private Scenario load(List<String> values, @Nullable Long seed) {
    List<String> settings = new ArrayList<>(base.settings());
    for (int i = 0; i < axes.size(); i++) {
      settings.add(axes.get(i).key() + "=" + values.get(i));
    }
    return Scenarios.load(source, new Scenarios.Overrides(seed, base.gateways(), settings));
  }

  /** Dealt like cards, so that each shard gets its share of the slow combinations. */
  public List<Run> shard(int number, int of) {
    return IntStream.range(0, runs.size())
        .filter(i -> i % of == number - 1)
        .mapToObj(runs::get)
        .toList();
  }

  /** Empty if the store lacks the run and it may not be made. */
  public Optional<Result> resultOf(Run run, RunStore store, boolean mayRun) throws IOException {
    Scenario scenario = load(run.values, run.seed);
    Optional<Result> found = store.find(scenario).map(figures -> new Result(run, figures, false));
    return found.isPresent() || !mayRun
        ? found
        : Optional.of(new Result(run, store.run(scenario), true));
  }
}
