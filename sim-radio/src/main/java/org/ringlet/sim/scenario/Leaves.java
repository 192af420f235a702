package org.ringlet.sim.scenario;

import java.util.List;
import java.util.stream.Stream;
import org.ringlet.node.text.Durations;
import org.ringlet.node.text.Spelling;
import org.ringlet.node.text.TomlSection;
import org.ringlet.node.text.TomlValue;

/**
 * The {@code [leaves]} table: the nodes that relay for nobody.
 *
 * @param everyUs from one wake to the next; 0 if they stay on
 * @param stopUs no wake begins later
 */
public record Leaves(List<String> nodes, long everyUs, long stopUs, Supply supply) {
  public static final Leaves NONE = new Leaves(List.of(), 0, 0, Supply.ASSUMED);

  /**
   * What a leaf that sleeps draws, for the estimate of its energy.
   *
   * @param sendingMa on top of {@code awakeMa}
   * @param bootUs how long each wake's boot and shutdown take, during which no node runs
   */
  public record Supply(
      double volts, double awakeMa, double sendingMa, double asleepMa, long bootUs) {
    /** Round guesses for a small board behind a timer. None was measured. */
    public static final Supply ASSUMED = new Supply(5, 200, 120, 0.1, 30_000_000);
  }

  public Leaves {
    nodes = List.copyOf(nodes);
  }

  public static Leaves stayingOn(List<String> nodes) {
    return new Leaves(nodes, 0, 0, Supply.ASSUMED);
  }

  public boolean sleep() {
    return everyUs > 0;
  }

  static Leaves read(TomlSection table, Scenario medium, List<String> gateways) {
    List<String> ofSleep = List.of("stop", "volts", "awake_ma", "sending_ma", "asleep_ma", "boot");
    table.allowOnly(
        Stream.concat(Stream.of("nodes", "every"), ofSleep.stream()).toArray(String[]::new));
    TomlValue listed = table.get("nodes");
    List<String> nodes = new NodeNames(medium.topology()).resolveAll(listed.list());
    for (String node : nodes) {
      if (gateways.contains(node)) {
        throw listed.error("lists " + Spelling.quote(node) + ", which is a gateway");
      }
    }
    if (!table.has("every")) {
      for (String key : ofSleep) {
        if (table.has(key)) {
          throw table.get(key).error("needs 'every'; without it the leaves stay on");
        }
      }
      return stayingOn(nodes);
    }
    long everyUs = table.get("every").positiveDurationUs();
    if (everyUs < Durations.SECOND_US) {
      throw table.get("every").error("must be at least 1s");
    }
    Supply assumed = Supply.ASSUMED;
    return new Leaves(
        nodes,
        everyUs,
        table.find("stop").map(TomlValue::positiveDurationUs).orElse(medium.durationUs()),
        new Supply(
            table.find("volts").map(v -> v.number(1, 60)).orElse(assumed.volts),
            milliamps(table, "awake_ma", assumed.awakeMa),
            milliamps(table, "sending_ma", assumed.sendingMa),
            milliamps(table, "asleep_ma", assumed.asleepMa),
            table.find("boot").map(TomlValue::durationUs).orElse(assumed.bootUs)));
  }

  private static double milliamps(TomlSection table, String key, double assumed) {
    return table.find(key).map(v -> v.number(0, 10_000)).orElse(assumed);
  }

  Leaves withNodes(List<String> others) {
    return new Leaves(others, everyUs, stopUs, supply);
  }
}
