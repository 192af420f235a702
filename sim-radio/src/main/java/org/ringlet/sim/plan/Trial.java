package org.ringlet.sim.plan;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.inspect.Load;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.topology.Topology;
import org.ringlet.sim.topology.UsableLinks;

/**
 * A design run in the simulator on one draw of the shadowing, with its busiest relaying node
 * switched off halfway through the readings.
 *
 * @param failed the relaying node that was switched off; null if none could be spared
 * @param cutOff the nodes that then have no usable way in this draw; their readings are not counted
 * @param worstDuty the share of the busiest hour that the busiest node spent sending
 */
public record Trial(
    int spreadingFactor,
    int gateways,
    int relays,
    @Nullable String failed,
    List<String> cutOff,
    int sent,
    int delivered,
    double latencyP99S,
    double worstDuty,
    boolean passed) {

  private static final double MIN_DELIVERY = 0.99;

  /** An overloaded mesh catches up once the readings stop, and shows only in their waiting. */
  private static final double MAX_MEDIAN_LATENCY_S = 300;

  private static final long FORMING_US = 45 * Durations.MINUTE_US;
  private static final long DRAINING_US = Durations.HOUR_US;
  private static final int READINGS_PER_NODE = 4;
  private static final long MIN_READINGS_US = 45 * Durations.MINUTE_US;

  /** Rarer readings are tried at this pace, which is harder and shorter. */
  private static final long MAX_EVERY_US = Durations.HOUR_US;

  private static final int PROGRESS_STEPS = 100;

  /** Progress is told as the share that is done. */
  static Trial of(Design design, Load load, DoubleConsumer progress) {
    Scenario plan = design.scenario();
    Topology named = plan.sitesByPlace();
    long everyUs = Math.min(load.everyUs(), MAX_EVERY_US);
    long readingsUs = Math.max(MIN_READINGS_US, READINGS_PER_NODE * everyUs);
    long stopUs = FORMING_US + readingsUs;
    Scenario scenario =
        plan.numberedByPlace().toBuilder()
            .durationUs(stopUs + DRAINING_US)
            .traffic(
                List.of(
                    Traffic.of(Traffic.Kind.READING, FORMING_US, stopUs, everyUs, load.bytes())))
            .build();
    Simulation simulation = new Simulation(scenario);
    Tally tally = new Tally(simulation);
    long failsAtUs = FORMING_US + readingsUs / 2;
    run(simulation, failsAtUs, progress);
    // The only node that sends is spared, or nothing would be left to count.
    boolean several = named.size() - plan.gateways().size() > 1;
    Optional<Board> busiest =
        simulation.boards().stream()
            .filter(board -> several)
            .filter(
                board -> !board.isGateway() && !scenario.leaves().nodes().contains(board.name()))
            .max(Comparator.comparingLong(tally::airtimeUs));
    busiest.ifPresent(simulation::kill);
    run(simulation, scenario.durationUs(), progress);
    simulation.run();

    Set<Integer> served =
        new UsableLinks(scenario.topology())
            .reaching(
                scenario.gateways().stream().map(scenario.topology()::indexOf).toList(),
                busiest.stream().mapToInt(Trial::index).toArray());
    Summary.Delivery readings =
        Summary.Delivery.of(
            tally.fates().stream()
                .filter(fate -> served.contains(index(fate.message.source())))
                .toList());
    return new Trial(
        design.duty().spreadingFactor(),
        plan.gateways().size(),
        design.relays().size(),
        busiest.map(board -> named.name(index(board))).orElse(null),
        simulation.boards().stream()
            .filter(board -> !served.contains(index(board)) && !busiest.equals(Optional.of(board)))
            .map(board -> named.name(index(board)))
            .toList(),
        readings.sent(),
        readings.delivered(),
        Objects.requireNonNullElse(readings.latencyP99S(), 0.0),
        Objects.requireNonNullElse(tally.summary(0).worstDutyCycle(), 0.0),
        readings.delivered() >= MIN_DELIVERY * readings.sent()
            && Objects.requireNonNullElse(readings.latencyP50S(), Double.MAX_VALUE)
                <= MAX_MEDIAN_LATENCY_S
            && design.duty().duty() <= design.duty().limit());
  }

  private static int index(Board board) {
    return Integer.parseInt(board.name());
  }

  private static void run(Simulation simulation, long untilUs, DoubleConsumer progress) {
    long durationUs = simulation.scenario().durationUs();
    for (long us = simulation.nowUs(); us < untilUs; ) {
      us = Math.min(untilUs, us + durationUs / PROGRESS_STEPS);
      simulation.runUntil(us);
      progress.accept((double) us / (double) durationUs);
    }
  }

  double delivery() {
    return sent == 0 ? 0 : (double) delivered / sent;
  }
}
