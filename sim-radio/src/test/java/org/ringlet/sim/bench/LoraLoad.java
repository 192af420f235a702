package org.ringlet.sim.bench;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;

/**
 * Delivery and airtime as the load rises, for Ringlet and two baselines. Arguments: node counts.
 */
public final class LoraLoad {
  private static final int SEEDS = Integer.getInteger("seeds", 3);
  private static final List<Integer> READINGS_PER_HOUR = List.of(1, 2, 4, 8, 15, 30, 60);
  private static final long START_US = Fields.HOUR_US;
  private static final long STOP_US = 7 * Fields.HOUR_US;
  private static final long END_US = STOP_US + 20 * Fields.MINUTE_US;

  private record Result(long sent, long delivered, double airtimeS) {
    Result plus(Result other) {
      return new Result(sent + other.sent, delivered + other.delivered, airtimeS + other.airtimeS);
    }

    String cell() {
      return Fields.percent((double) delivered / (double) sent)
          + ", "
          + Fields.decimal(airtimeS / (double) delivered)
          + " s";
    }
  }

  private LoraLoad() {}

  public static void main(String[] arguments) {
    List<java.util.function.BiFunction<Scenario.Builder, Long, Result>> contestants =
        List.of(
            (field, everyUs) -> ringlet(field, everyUs, Traffic.Kind.UPLINK, false),
            (field, everyUs) -> ringlet(field, everyUs, Traffic.Kind.READING, false),
            (field, everyUs) -> ringlet(field, everyUs, Traffic.Kind.UPLINK, true),
            (field, everyUs) -> flood(field, everyUs, 3),
            (field, everyUs) -> flood(field, everyUs, 7));
    Fields.row(
        "Nodes",
        "Per node and hour",
        "Ringlet",
        "Ringlet, with outbox",
        "One successor",
        "Flooding, 3 hops",
        "Flooding, 7 hops");
    for (String size : arguments.length > 0 ? List.of(arguments) : List.of("30", "100", "300")) {
      for (int perHour : READINGS_PER_HOUR) {
        List<Object> cells = new ArrayList<>(List.of(size, perHour));
        for (var contestant : contestants) {
          cells.add(
              IntStream.rangeClosed(1, SEEDS)
                  .parallel()
                  .mapToObj(
                      seed ->
                          contestant.apply(
                              Fields.connected(Integer.parseInt(size), seed).durationUs(END_US),
                              Fields.HOUR_US / perHour))
                  .reduce(Result::plus)
                  .orElseThrow()
                  .cell());
        }
        Fields.row(cells.toArray());
      }
    }
  }

  private static Result ringlet(
      Scenario.Builder field, long everyUs, Traffic.Kind kind, boolean single) {
    Traffic traffic = Traffic.of(kind, START_US, STOP_US, everyUs, Fields.PAYLOAD_BYTES);
    Simulation simulation = new Simulation(field.traffic(List.of(traffic)).build());
    Tally tally = new Tally(simulation);
    if (single) {
      Fields.holdToOneSuccessor(simulation);
    }
    simulation.run();
    Summary summary = tally.summary(0);
    Summary.Delivery delivery = summary.traffic().values().iterator().next();
    return new Result(delivery.sent(), delivery.delivered(), summary.airtimeS());
  }

  private static Result flood(Scenario.Builder field, long everyUs, int hopLimit) {
    // Flooding has no start-up cost to spread, and its many frames are slow to simulate.
    long stopUs = Math.min(STOP_US, START_US + 12 * everyUs);
    Simulation simulation = new Simulation(field.build());
    Tally tally = new Tally(simulation);
    SplittableRandom random = new SplittableRandom(simulation.scenario().seed());
    BitSet delivered = new BitSet();
    int[] sent = {0};
    for (Board board : simulation.boards()) {
      Flooder flooder =
          new Flooder(
              simulation,
              board,
              Fields.PAYLOAD_BYTES,
              random.split(),
              board.isGateway() ? delivered::set : id -> {});
      if (!board.isGateway()) {
        simulation
            .timeline()
            .repeat(
                START_US + random.nextLong(everyUs),
                everyUs,
                stopUs,
                () -> flooder.originate(sent[0]++, hopLimit));
      }
    }
    simulation.run();
    long airtimeUs = simulation.boards().stream().mapToLong(tally::airtimeUs).sum();
    return new Result(sent[0], delivered.cardinality(), (double) airtimeUs / 1e6);
  }
}
