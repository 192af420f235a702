package org.ringlet.sim.explore;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.ringlet.sim.scenario.Scenario;

/** Plays the runs of some classes in the order of their seeds, on all cores. */
public final class Search {
  /** About a minute's work. A crowd has too many links to try without each in turn. */
  private static final long SHRINKING_EVENTS = 30_000_000;

  /** A scenario, and the first guarantee that it breaks. */
  public record Finding(Scenario scenario, Violation violation) {}

  private final Set<RunClass> classes;
  private long nextSeed;

  /** Seeds of other classes are passed over, so a seed always means the same run. */
  public Search(long firstSeed, Set<RunClass> classes) {
    if (classes.isEmpty()) {
      throw new IllegalArgumentException("no class to draw from");
    }
    this.nextSeed = firstSeed;
    this.classes = Set.copyOf(classes);
  }

  /** Plays the next runs; a caller that takes only the first finding is spared some of them. */
  public Stream<Finding> next(int runs) {
    List<Long> seeds =
        LongStream.iterate(nextSeed, seed -> seed + 1)
            .filter(seed -> classes.contains(RunClass.of(seed)))
            .limit(runs)
            .boxed()
            .toList();
    nextSeed = seeds.get(runs - 1) + 1;
    return seeds.parallelStream()
        .map(RunClass::scenario)
        .map(Search::check)
        .flatMap(Optional::stream);
  }

  private static Optional<Finding> check(Scenario scenario) {
    return Optional.ofNullable(new Trial(scenario).run())
        .map(found -> new Finding(scenario, found));
  }

  /** A scenario that breaks the same guarantee, as small as a bounded effort makes it. */
  public static Finding shrink(Finding finding) {
    long[] events = {0};
    Scenario smallest =
        Shrinker.shrink(
            finding.scenario,
            scenario -> {
              Trial trial = new Trial(scenario);
              Violation found = trial.run();
              events[0] += trial.events();
              return found != null && found.guarantee().equals(finding.violation.guarantee());
            },
            () -> events[0] < SHRINKING_EVENTS);
    return new Finding(smallest, Objects.requireNonNull(new Trial(smallest).run()));
  }
}
