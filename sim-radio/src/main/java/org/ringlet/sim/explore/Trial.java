package org.ringlet.sim.explore;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jgrapht.Graph;
import org.jgrapht.alg.cycle.CycleDetector;
import org.jgrapht.graph.DefaultDirectedGraph;
import org.jgrapht.graph.DefaultEdge;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Judge;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;

/**
 * Runs one scenario under watch. Throughout, neither the successors nor any tree has a cycle,
 * except from a {@code corrupt} until convergence; and from convergence until a link is lost, no
 * tree loses a member. After its end the mesh must converge, deliver what is left in its outboxes,
 * and carry datagrams; and no message may have arrived twice or vanished uncounted.
 */
public final class Trial implements Observer {
  private static final double USABLE_PDR = 0.5;

  /** In longest beacon intervals, of 40 s on a fast radio. */
  private static final int CONVERGENCE_BEACONS = 30;

  /** False copies of neighbours' variables look harmless until a beacon replaces them. */
  private static final int CORRUPTION_BEACONS = 4;

  private final Simulation simulation;
  private final Tally tally;
  private final Graph<Board, DefaultEdge> successors =
      new DefaultDirectedGraph<>(DefaultEdge.class);
  private long beaconUs = Pace.SECOND_US;
  private long corruptedUs = -1;

  /** Boards up, and sessions opened or ended, when the mesh was last found converged. */
  private long upheavalsWhenConverged = -1;

  private @Nullable Violation violation;

  private Trial(Scenario scenario) {
    simulation = new Simulation(scenario);
    tally = new Tally(simulation);
    simulation.boards().forEach(successors::addVertex);
    simulation.observe(this);
    TreeWatch trees = new TreeWatch(simulation);
    simulation.afterEachEvent(
        () -> {
          if (violation != null) {
            throw violation;
          }
          if (corruptedUs < 0) {
            trees.check(upheavals() == upheavalsWhenConverged);
          }
        });
  }

  /** The first guarantee that the scenario breaks, or null. A crash counts as one. */
  public static @Nullable Violation run(Scenario scenario) {
    Trial trial = new Trial(scenario);
    try {
      trial.play();
      return null;
    } catch (Violation found) {
      return found;
    } catch (BadInputException e) {
      throw e;
    } catch (RuntimeException crash) {
      String where = Arrays.stream(crash.getStackTrace()).limit(4).toList().toString();
      return new Violation("no crash", trial.simulation.nowUs(), crash + " in " + where);
    }
  }

  @Override
  public void onUp(long nowUs, Board board) {
    beaconUs = Math.max(beaconUs, board.node().protocols().context.pace.beaconMaxUs());
  }

  @Override
  public void onDown(long nowUs, Board board) {
    upheavalsWhenConverged = -1;
  }

  private long upheavals() {
    long count = 0;
    for (Board board : simulation.boards()) {
      if (board.isUp()) {
        Counters counters = board.node().protocols().context.counters;
        count += 1 + counters.get(Counter.SESSIONS_OPENED) + counters.get(Counter.SESSIONS_ENDED);
      }
    }
    return count;
  }

  @Override
  public void onCorrupt(long nowUs) {
    upheavalsWhenConverged = -1;
    corruptedUs = nowUs;
  }

  /** Stricter than after every event: a cycle may not stand even within one. */
  @Override
  public void onSuccessors(long nowUs, Board board) {
    successors.removeAllEdges(List.copyOf(successors.outgoingEdgesOf(board)));
    board.successors().forEach(next -> successors.addEdge(board, next));
    CycleDetector<Board, DefaultEdge> detector = new CycleDetector<>(successors);
    if (corruptedUs < 0 && violation == null && detector.detectCycles()) {
      List<String> names = detector.findCycles().stream().map(Board::name).sorted().toList();
      violation = new Violation("no loop", nowUs, "successors form a cycle among " + names);
    }
  }

  private void play() {
    long endUs = simulation.scenario().durationUs();
    while (simulation.nowUs() < endUs) {
      simulation.runUntil(Math.min(endUs, simulation.nowUs() + beaconUs / 4));
      if (disorder() == null) {
        corruptedUs = -1;
        upheavalsWhenConverged = upheavals();
      }
    }
    long deadlineUs = endUs + CONVERGENCE_BEACONS * beaconUs;
    for (String disorder = disorder(); disorder != null; disorder = disorder()) {
      if (simulation.nowUs() >= deadlineUs) {
        throw new Violation("convergence", simulation.nowUs(), disorder);
      }
      simulation.runUntil(simulation.nowUs() + beaconUs / 4);
    }
    corruptedUs = -1;
    probe();
    audit();
  }

  /** What keeps the mesh from being called converged, or null. */
  private @Nullable String disorder() {
    if (corruptedUs >= 0 && simulation.nowUs() < corruptedUs + CORRUPTION_BEACONS * beaconUs) {
      return "it has only just been corrupted";
    }
    Judge judge = new Judge(simulation);
    List<Function<Board, @Nullable String>> checks =
        List.of(
            board -> judge.linkFault(board, USABLE_PDR),
            judge::uplinkFault,
            judge::rootFault,
            judge::ringFault,
            judge::widestFault,
            judge::groupFault,
            board ->
                judge.isCutOff(board) || board.node().protocols().readings.outbox().size() == 0
                    ? null
                    : "its outbox has not drained");
    for (Function<Board, @Nullable String> check : checks) {
      for (Board board : simulation.boards()) {
        String fault = board.isUp() ? check.apply(board) : null;
        if (fault != null) {
          return "node " + board + ": " + fault;
        }
      }
    }
    return null;
  }

  /** Each node must reach the one opposite it on the ring. */
  private void probe() {
    Judge judge = new Judge(simulation);
    Map<String, String> unanswered = new TreeMap<>();
    for (Board from : simulation.boards().stream().filter(Board::isUp).toList()) {
      List<Board> ring = judge.partOf(from);
      Board to = ring.get((ring.indexOf(from) + ring.size() / 2) % ring.size());
      String pair = from + " to " + to;
      unanswered.put(pair, "no outcome");
      from.node()
          .trace(
              to.node().address(),
              trace ->
                  unanswered.compute(
                      pair,
                      (key, old) -> trace.outcome().isDrop() ? trace.outcome().label() : null));
    }
    simulation.runUntil(simulation.nowUs() + beaconUs);
    if (!unanswered.isEmpty()) {
      throw new Violation("reachability", simulation.nowUs(), "traces failed: " + unanswered);
    }
  }

  private void audit() {
    Judge judge = new Judge(simulation);
    for (Tally.Fate fate : tally.fates()) {
      Message message = fate.message;
      Board source = message.source();
      boolean excused =
          message.kind() == Traffic.Kind.READING
              ? !source.isUp() || judge.isCutOff(source)
              : fate.wasDropped() || message.group() != null;
      String name = message.kindLabel() + " " + message.id() + " from " + source;
      if (fate.duplicates() > 0) {
        throw new Violation("at most once", simulation.nowUs(), name + " arrived twice");
      }
      if (!fate.isDelivered() && !excused) {
        throw new Violation("no silent loss", simulation.nowUs(), name + " has vanished");
      }
    }
  }
}
