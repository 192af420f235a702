package org.ringlet.sim.bench;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.ringlet.hal.lora.LoraSettings;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Generators;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/** The LoRa networks of the benchmarks: nodes scattered evenly, about a dozen in range of each. */
final class Fields {
  static final int PAYLOAD_BYTES = 20;

  private static final double SPACING_M = 750;

  private Fields() {}

  /**
   * The first field from this seed on that usable links hold together; the gateway has the best
   * site.
   */
  static Scenario.Builder connected(int nodes, long seed) {
    LoraSettings lora = Scenarios.defaultLora();
    double sideM = SPACING_M * Math.sqrt(nodes);
    for (long draw = 1000 * seed; ; draw++) {
      Scenario.Builder builder =
          Scenario.builder(Generators.field(nodes, sideM, sideM, draw)).lora(lora).seed(draw);
      Topology linked = builder.build().topology();
      UsableLinks usable = new UsableLinks(linked);
      if (usable.components().size() == 1) {
        return builder.gateways(List.of(linked.name(usable.gatewaySites().get(0).node())));
      }
    }
  }

  /** The baseline without a c-DAG's spare ways. */
  static void holdToOneSuccessor(Simulation simulation) {
    simulation.onBoot(board -> board.node().protocols().dag.limitSuccessors(1));
  }

  static String percent(double share) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * share);
  }

  static String decimal(double value) {
    return String.format(Locale.ROOT, "%.2f", value);
  }

  static void row(Object... cells) {
    System.out.println(
        Arrays.stream(cells).map(Object::toString).collect(Collectors.joining(" | ", "| ", " |")));
  }
}
