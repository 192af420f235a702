package org.ringlet.sim.explore;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.Spelling;
import org.ringlet.sim.scenario.Scenario;

/** The kinds of scenario that the explorer draws. A seed decides the class, and all else. */
public enum RunClass {
  FAULTS(22, StormRuns::faults),
  GROUPS(20, StormRuns::groups),
  WEATHER(10, StormRuns::weather),
  STREAMS(7, StormRuns::streams),
  TWINS(6, StormRuns::twins),
  LORA(9, SteadyRuns::lora),
  NO_GATEWAY(5, SteadyRuns::noGateway),
  LOPSIDED(5, SteadyRuns::lopsided),
  FLAPPING(5, SteadyRuns::flapping),
  BOOT_LOOP(4, SteadyRuns::bootLoop),
  MIXED(4, SteadyRuns::mixed),
  CROWD(2, SteadyRuns::crowd),
  LONG(1, SteadyRuns::longRun);

  private static final int TOTAL_WEIGHT =
      Arrays.stream(values()).mapToInt(each -> each.weight).sum();

  private final int weight;

  @SuppressWarnings("ImmutableEnumChecker") // References to static methods.
  private final Function<Dice, Scenario.Builder> recipe;

  RunClass(int weight, Function<Dice, Scenario.Builder> recipe) {
    this.weight = weight;
    this.recipe = recipe;
  }

  public static RunClass of(long seed) {
    int left = new SplittableRandom(seed).split().nextInt(TOTAL_WEIGHT);
    for (RunClass each : values()) {
      left -= each.weight;
      if (left < 0) {
        return each;
      }
    }
    throw new AssertionError("the weights add up to their total");
  }

  public static Scenario scenario(long seed) {
    RunClass drawn = of(seed);
    return drawn.recipe.apply(new Dice(seed)).name(drawn.label() + "-" + seed).seed(seed).build();
  }

  /** Throws {@link BadInputException} for a name that no class has. */
  public static RunClass named(String name) {
    List<String> labels = Arrays.stream(values()).map(RunClass::label).toList();
    int index = labels.indexOf(name.strip().toLowerCase(Locale.ROOT).replace('_', '-'));
    if (index < 0) {
      throw new BadInputException(Spelling.unknown("class", name, labels));
    }
    return values()[index];
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
