package org.ringlet.sim.bench;

import static org.ringlet.node.text.Durations.HOUR_US;
import static org.ringlet.node.text.Durations.MINUTE_US;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Delivery and airtime as the load rises, for Ringlet and for flooding on the same medium. */
@Command(
    name = "bench/run LoraLoad",
    mixinStandardHelpOptions = true,
    showDefaultValues = true,
    sortOptions = false)
public final class LoraLoad implements Runnable {
  private static final long FORMING_US = 4 * HOUR_US;
  private static final long DRAINING_US = 20 * MINUTE_US;

  /** Traffic lasts for so many readings from each node, within these bounds. */
  private static final int READINGS_PER_NODE = 96;

  private static final long MIN_TRAFFIC_US = 6 * HOUR_US;
  private static final long MAX_TRAFFIC_US = 24 * HOUR_US;

  /** Flooding has no cost of starting to spread, so a short run does for it from a cold start. */
  private static final int COLD_FLOODED_READINGS = 12;

  private enum Site {
    LAB,
    FIELD
  }

  private enum Contestant {
    STORED_READINGS,
    DATAGRAMS,
    /** Datagrams, with the c-DAG held to one successor. */
    ONE_SUCCESSOR,
    FLOODING_3_HOPS,
    FLOODING_7_HOPS
  }

  /** Each node sends every so often from start to stop; airtime counts from its own moment on. */
  private record Load(long everyUs, long startUs, long stopUs, long countFromUs) {}

  private record Result(long sent, long delivered, double airtimeS) {
    Result plus(Result other) {
      return new Result(sent + other.sent, delivered + other.delivered, airtimeS + other.airtimeS);
    }

    double airtimeEachS() {
      return airtimeS / (double) delivered;
    }

    String cell() {
      return Fields.percent((double) delivered / (double) sent)
          + ", "
          + Fields.decimal(airtimeEachS())
          + " s";
    }
  }

  @Spec CommandSpec spec;

  @Option(names = "--nodes", split = ",", paramLabel = "N")
  List<Integer> sizes = List.of(30, 100);

  @Option(names = "--per-hour", split = ",", paramLabel = "N", description = "From each node.")
  List<Integer> rates = List.of(1, 2, 4, 8, 15, 30, 60);

  @Option(names = "--conditions", split = ",", description = "${COMPLETION-CANDIDATES}")
  List<Site> sites = List.of(Site.values());

  @Option(names = "--compare", split = ",", description = "${COMPLETION-CANDIDATES}")
  List<Contestant> contestants = List.of(Contestant.STORED_READINGS, Contestant.FLOODING_7_HOPS);

  @Option(names = "--seeds", paramLabel = "N", description = "Networks a cell, from seed 1 on.")
  int seeds = 3;

  @Option(
      names = "--cold-start",
      description = "Count the airtime of forming too: one hour, and then six of traffic.")
  boolean coldStart;

  private LoraLoad() {}

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new LoraLoad())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .execute(arguments));
  }

  @Override
  public void run() {
    if (seeds < 1 || sizes.stream().anyMatch(n -> n < 2) || rates.stream().anyMatch(n -> n < 1)) {
      throw new ParameterException(
          spec.commandLine(), "--seeds and --per-hour start at 1, and --nodes at 2");
    }
    List<Object> header = new ArrayList<>(List.of("Nodes", "Per node and hour", "Conditions"));
    contestants.forEach(each -> header.add(label(each)));
    header.add("Airtime, first over last");
    Fields.row(header.toArray());
    for (Site site : sites) {
      for (int size : sizes) {
        rates.forEach(perHour -> printRow(site, size, perHour));
      }
    }
  }

  private static String label(Enum<?> choice) {
    return choice.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  private void printRow(Site site, int size, int perHour) {
    Load load = load(HOUR_US / perHour);
    List<Result> results = contestants.stream().map(each -> cell(each, site, size, load)).toList();
    List<Object> cells = new ArrayList<>(List.of(size, perHour, label(site)));
    results.forEach(result -> cells.add(result.cell()));
    cells.add(
        Fields.decimal(
            results.get(0).airtimeEachS() / results.get(results.size() - 1).airtimeEachS()));
    Fields.row(cells.toArray());
  }

  private Load load(long everyUs) {
    if (coldStart) {
      return new Load(everyUs, HOUR_US, HOUR_US + MIN_TRAFFIC_US, 0);
    }
    long trafficUs =
        Math.max(MIN_TRAFFIC_US, Math.min(MAX_TRAFFIC_US, READINGS_PER_NODE * everyUs));
    return new Load(everyUs, FORMING_US, FORMING_US + trafficUs, FORMING_US);
  }

  private Result cell(Contestant contestant, Site site, int size, Load load) {
    return IntStream.rangeClosed(1, seeds)
        .parallel()
        .mapToObj(
            seed -> {
              Scenario.Builder field =
                  Fields.connected(size, seed)
                      .conditions(site == Site.LAB ? Conditions.LAB : Conditions.FIELD)
                      .durationUs(load.stopUs + DRAINING_US);
              return switch (contestant) {
                case STORED_READINGS -> ringlet(field, load, Traffic.Kind.READING, false);
                case DATAGRAMS -> ringlet(field, load, Traffic.Kind.UPLINK, false);
                case ONE_SUCCESSOR -> ringlet(field, load, Traffic.Kind.UPLINK, true);
                case FLOODING_3_HOPS -> flood(field, load, 3);
                case FLOODING_7_HOPS -> flood(field, load, 7);
              };
            })
        .reduce(Result::plus)
        .orElseThrow();
  }

  private static Result ringlet(
      Scenario.Builder field, Load load, Traffic.Kind kind, boolean single) {
    Traffic traffic =
        Traffic.of(kind, load.startUs, load.stopUs, load.everyUs, Fields.PAYLOAD_BYTES);
    Simulation simulation = new Simulation(field.traffic(List.of(traffic)).build());
    Tally tally = new Tally(simulation);
    if (single) {
      Fields.holdToOneSuccessor(simulation);
    }
    double airtimeS = play(simulation, tally, load);
    List<Tally.Fate> fates = tally.fates();
    return new Result(
        fates.size(), fates.stream().filter(Tally.Fate::isDelivered).count(), airtimeS);
  }

  private Result flood(Scenario.Builder field, Load load, int hopLimit) {
    long stopUs =
        coldStart
            ? Math.min(load.stopUs, load.startUs + COLD_FLOODED_READINGS * load.everyUs)
            : load.stopUs;
    Simulation simulation = new Simulation(field.build());
    Tally tally = new Tally(simulation);
    SplittableRandom random = new SplittableRandom(simulation.scenario().seed());
    BitSet delivered = new BitSet();
    int[] sent = {0};
    for (Board board : simulation.boards()) {
      FloodingModel model =
          new FloodingModel(
              simulation,
              board,
              Fields.PAYLOAD_BYTES,
              random.split(),
              board.isGateway() ? delivered::set : id -> {});
      if (!board.isGateway()) {
        long firstUs = load.startUs + random.nextLong(load.everyUs);
        simulation
            .timeline()
            .repeat(firstUs, load.everyUs, stopUs, () -> model.originate(sent[0]++, hopLimit));
      }
    }
    double airtimeS = play(simulation, tally, load);
    return new Result(sent[0], delivered.cardinality(), airtimeS);
  }

  /** Returns the seconds of airtime that count. */
  private static double play(Simulation simulation, Tally tally, Load load) {
    simulation.runUntil(load.countFromUs);
    long beforeUs = simulation.boards().stream().mapToLong(tally::airtimeUs).sum();
    simulation.run();
    return (double) (simulation.boards().stream().mapToLong(tally::airtimeUs).sum() - beforeUs)
        / 1e6;
  }
}
