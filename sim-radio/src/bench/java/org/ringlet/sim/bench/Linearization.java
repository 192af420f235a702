package org.ringlet.sim.bench;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.generate.RandomRegularGraphGenerator;
import org.jgrapht.graph.DefaultEdge;
import org.jgrapht.graph.SimpleGraph;
import org.jgrapht.util.SupplierUtil;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Draws;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.Topology;

/**
 * How many rounds whole nodes need to form the ring. Arguments: node counts.
 *
 * <p>The nodes run freely, so rounds are counted as by Lamport: a notification belongs to the round
 * after the latest that its sender has heard of, from any ring message that it got or relayed.
 */
public final class Linearization {
  private static final long SEED = 1;
  private static final long LIMIT_US = 30 * Durations.MINUTE_US;

  /** Well within the 200 neighbours that a node holds. */
  private static final int MAX_DEGREE = 64;

  private final Simulation simulation;
  private final int[] heardRound;
  private final Map<List<Object>, Integer> sentRound = new HashMap<>();
  private int lastChangeRound;

  private Linearization(Topology topology) {
    simulation = new Simulation(Scenario.builder(topology).seed(SEED).durationUs(LIMIT_US).build());
    heardRound = new int[topology.size()];
    simulation.onBoot(this::watch);
  }

  public static void main(String[] arguments) {
    Fields.row("Graph", "Nodes", "Rounds", "Seconds", "Frames a node");
    for (String size :
        arguments.length > 0 ? List.of(arguments) : List.of("1000", "4000", "16000")) {
      new Linearization(regular(Integer.parseInt(size))).report("Random, degree 4");
      new Linearization(powerLaw(Integer.parseInt(size))).report("Power law, α = 2");
    }
  }

  private static Topology regular(int nodes) {
    Graph<Integer, DefaultEdge> graph =
        new SimpleGraph<>(
            SupplierUtil.createIntegerSupplier(), SupplierUtil.DEFAULT_EDGE_SUPPLIER, false);
    new RandomRegularGraphGenerator<Integer, DefaultEdge>(nodes, 4, SEED).generateGraph(graph);
    Topology.Builder builder = Topology.builder();
    graph
        .edgeSet()
        .forEach(
            edge ->
                builder.link("" + graph.getEdgeSource(edge), "" + graph.getEdgeTarget(edge), 1));
    return builder.build();
  }

  /** The configuration model. Degrees start at 2, so that nearly all nodes hang together. */
  private static Topology powerLaw(int nodes) {
    RandomGenerator random = new SplittableRandom(SEED);
    List<Integer> stubs = new ArrayList<>();
    for (int node = 0; node < nodes; node++) {
      int degree = (int) (1 / random.nextDouble(1.0 / (MAX_DEGREE + 1), 0.5));
      stubs.addAll(Collections.nCopies(degree, node));
    }
    List<Integer> shuffled = Draws.some(stubs, stubs.size(), random);
    Topology.Builder builder = Topology.builder();
    IntStream.range(0, nodes).forEach(node -> builder.index("" + node));
    for (int i = 1; i < shuffled.size(); i += 2) {
      if (!shuffled.get(i - 1).equals(shuffled.get(i))) {
        builder.link("" + shuffled.get(i - 1), "" + shuffled.get(i), 1);
      }
    }
    return builder.build();
  }

  private void watch(Board board) {
    Ring ring = board.node().protocols().ring;
    int self = board.address().value();
    ring.router()
        .listen(
            new Router.Listener() {
              @Override
              public void onRelayed(Envelope envelope) {
                List<Object> key = List.of(envelope.origin(), envelope.type);
                if (envelope.origin() == self) {
                  boolean asks = envelope.goal == self;
                  sentRound.put(key, heardRound[board.index()] + (asks ? 1 : 0));
                } else {
                  onArrived(envelope);
                }
              }

              @Override
              public void onArrived(Envelope envelope) {
                int round = sentRound.getOrDefault(List.of(envelope.origin(), envelope.type), 0);
                heardRound[board.index()] = Math.max(heardRound[board.index()], round);
              }
            });
    // The ring hears of an arrival before this class does, so the round is read just after.
    ring.listen(
        () ->
            simulation
                .timeline()
                .after(
                    0,
                    () -> lastChangeRound = Math.max(lastChangeRound, heardRound[board.index()])));
  }

  private void report(String name) {
    Tally tally = new Tally(simulation);
    Summary summary;
    do {
      simulation.runUntil(simulation.nowUs() + 5_000_000);
      summary = tally.summary(0);
    } while (summary.ringCorrect() < summary.nodes() && simulation.nowUs() < LIMIT_US);
    Object rounds = summary.ringCorrect() == summary.nodes() ? lastChangeRound : "not formed";
    Fields.row(
        name,
        summary.nodes(),
        rounds,
        Fields.decimal(summary.ringSettledS()),
        summary.frames() / summary.nodes());
  }
}
