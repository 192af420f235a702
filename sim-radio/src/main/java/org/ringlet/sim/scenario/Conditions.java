package org.ringlet.sim.scenario;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.ringlet.node.text.TomlSection;

/** A value for each {@link Condition}. Immutable. */
public final class Conditions {
  public static final Conditions LAB = of(Condition::inLab);
  public static final Conditions FIELD = of(Condition::inField);

  /** The values of the key {@code conditions}. */
  private enum Preset {
    LAB,
    FIELD
  }

  private final double[] values;

  private Conditions(double[] values) {
    this.values = values;
  }

  private static Conditions of(ToDoubleFunction<Condition> value) {
    return new Conditions(Arrays.stream(Condition.values()).mapToDouble(value).toArray());
  }

  /** The key {@code conditions}, as changed by the table {@code [field]}. */
  static Conditions read(TomlSection root) {
    Preset named = root.find("conditions").map(v -> v.choice(Preset.class)).orElse(Preset.LAB);
    Conditions preset = named == Preset.FIELD ? FIELD : LAB;
    if (!root.has("field")) {
      return preset;
    }
    TomlSection table = root.get("field").section();
    table.allowOnly(Arrays.stream(Condition.values()).map(Condition::key).toArray(String[]::new));
    return of(each -> table.find(each.key()).map(each::read).orElse(preset.get(each)));
  }

  public double get(Condition condition) {
    return values[condition.ordinal()];
  }

  /** For a condition that is a duration. */
  public long us(Condition condition) {
    return (long) get(condition);
  }

  public boolean has(Condition condition) {
    return get(condition == Condition.DRIFT_TIME ? Condition.DRIFT_DB : condition) != 0;
  }

  public Conditions with(Condition condition, double value) {
    return of(each -> each == condition ? value : get(each));
  }

  /** The keys and values of the chosen conditions, as a file gives them. */
  Map<String, Object> table(Predicate<Condition> chosen) {
    Map<String, Object> table = new LinkedHashMap<>();
    Arrays.stream(Condition.values())
        .filter(chosen)
        .forEach(each -> table.put(each.key(), each.written(get(each))));
    return table;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Conditions that && Arrays.equals(values, that.values);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(values);
  }

  @Override
  public String toString() {
    return table(this::has).toString();
  }

  /** How far a frame's level lies from its link's long-run mean: fading and drift together. */
  public double levelSigmaDb() {
    double fadingDb = get(Condition.FADING_DB);
    double driftDb = get(Condition.DRIFT_DB);
    return Math.sqrt(fadingDb * fadingDb + driftDb * driftDb);
  }
}
