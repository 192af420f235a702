package org.ringlet.sim.bench;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.Move;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;

/**
 * What spare successors gain when nodes die or move, on 100 LoRa nodes that report every 5 minutes.
 */
public final class Upheaval {
  private static final int SEEDS = 3;
  private static final long START_US = Durations.HOUR_US;
  private static final long STOP_US = 7 * Durations.HOUR_US;

  private Upheaval() {}

  public static void main(String[] arguments) {
    Map<String, UnaryOperator<Scenario.Builder>> cases = new LinkedHashMap<>();
    cases.put("At rest", field -> field);
    cases.put("Every 10 min, 2 nodes die for 30 min", field -> field.faults(deaths(2)));
    cases.put("Every 10 min, 6 nodes die for 30 min", field -> field.faults(deaths(6)));
    cases.put("10 nodes move at 1.5 m/s", field -> field.moves(moves(10, 1.5)));
    cases.put("10 nodes move at 10 m/s", field -> field.moves(moves(10, 10)));
    Fields.row("Delivered, 99th percentile, airtime each", "Ringlet", "One successor");
    cases.forEach(
        (name, change) -> Fields.row(name, measure(change, false), measure(change, true)));
  }

  private static List<Fault> deaths(int count) {
    long minuteUs = Durations.MINUTE_US;
    return List.of(
        new Fault(
            START_US,
            Fault.Action.KILL,
            List.of(),
            count,
            List.of(),
            30 * minuteUs,
            10 * minuteUs,
            STOP_US));
  }

  private static List<Move> moves(int count, double speedMps) {
    return List.of(new Move(List.of(), count, speedMps, START_US, STOP_US, 10_000_000));
  }

  private static String measure(UnaryOperator<Scenario.Builder> change, boolean single) {
    List<Summary> runs =
        IntStream.rangeClosed(1, SEEDS)
            .parallel()
            .mapToObj(seed -> run(change, single, seed))
            .toList();
    double sent = runs.stream().mapToInt(run -> run.traffic().get("uplink").sent()).sum();
    double delivered = runs.stream().mapToInt(run -> run.traffic().get("uplink").delivered()).sum();
    double latencyS =
        runs.stream().mapToDouble(run -> run.traffic().get("uplink").latencyP99S()).sum() / SEEDS;
    double airtimeS = runs.stream().mapToDouble(Summary::airtimeS).sum();
    return "%s, %d s, %s s"
        .formatted(
            Fields.percent(delivered / sent),
            Math.round(latencyS),
            Fields.decimal(airtimeS / delivered));
  }

  private static Summary run(UnaryOperator<Scenario.Builder> change, boolean single, int seed) {
    Traffic traffic =
        Traffic.of(
            Traffic.Kind.UPLINK, START_US, STOP_US, 5 * Durations.MINUTE_US, Fields.PAYLOAD_BYTES);
    Scenario.Builder field =
        Fields.connected(100, seed)
            .durationUs(STOP_US + 20 * Durations.MINUTE_US)
            .traffic(List.of(traffic));
    Simulation simulation = new Simulation(change.apply(field).build());
    Tally tally = new Tally(simulation);
    if (single) {
      Fields.holdToOneSuccessor(simulation);
    }
    simulation.run();
    return tally.summary(0);
  }
}
