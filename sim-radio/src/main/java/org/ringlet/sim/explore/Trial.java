package org.ringlet.sim.explore;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jgrapht.Graph;
import org.jgrapht.alg.cycle.CycleDetector;
import org.jgrapht.graph.DefaultDirectedGraph;
import org.jgrapht.graph.DefaultEdge;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Judge;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;

/**
 * Runs one scenario under watch. Throughout, neither the successors nor any tree has a cycle,
 * except from a {@code corrupt} until convergence; and from convergence until a link is lost, no
 * tree loses a member. After its end the mesh must converge, deliver what is left in its outboxes,
 * and carry datagrams; and no message may have arrived twice or vanished uncounted. {@link
 * ServiceWatch} and {@link OutcomeWatch} add their own requirements.
 */
public final class Trial implements Observer {
  /** False copies of neighbours' variables look harmless until a beacon replaces them. */
  private static final int CORRUPTION_SILENCES = 4;

  private static final int CHECKS_PER_SILENCE = 4;
  private static final int CHECKS_PER_FORMING = 8;

  /** On LoRa a sound mesh may lose one trace to a collision or an empty budget. */
  private static final int LORA_PROBES = 3;

  /** A trace goes there and back with full addresses, so it counts as several messages. */
  private static final int MAX_GAPS_PER_TRACE = 10;

  private final Simulation simulation;
  private final Limits limits;
  private final Tally tally;
  private final ServiceWatch service;
  private final OutcomeWatch outcomes = new OutcomeWatch(this::report);
  private final Graph<Board, DefaultEdge> successors =
      new DefaultDirectedGraph<>(DefaultEdge.class);

  /** On LoRa the widest tree may wait for its first stream. */
  private final boolean widestIsKept;

  private long corruptedUs = -1;

  /** No board or session has come or gone since the mesh was last found converged. */
  private boolean intact;

  private @Nullable Violation violation;

  public Trial(Scenario scenario) {
    simulation = new Simulation(scenario);
    limits = new Limits(simulation);
    tally = new Tally(simulation);
    service = new ServiceWatch(simulation, limits);
    widestIsKept =
        scenario.lora() == null
            || scenario.traffic().stream().anyMatch(each -> each.kind() == Traffic.Kind.STREAM);
    simulation.boards().forEach(successors::addVertex);
    simulation.observe(this);
    simulation.observe(outcomes);
    TreeWatch trees = new TreeWatch(simulation, widestIsKept);
    simulation.afterEachEvent(
        () -> {
          if (violation != null) {
            throw violation;
          }
          if (corruptedUs < 0) {
            trees.check(intact);
          }
        });
  }

  /**
   * Plays the scenario, once.
   *
   * @return the first guarantee that it breaks, or null; a crash or failed assertion counts as one
   */
  public @Nullable Violation run() {
    try {
      play();
      return null;
    } catch (Violation found) {
      return found;
    } catch (BadInputException e) {
      throw e;
    } catch (RuntimeException | AssertionError | StackOverflowError crash) {
      String where = Arrays.stream(crash.getStackTrace()).limit(4).toList().toString();
      String guarantee = crash instanceof AssertionError ? "invariants hold" : "no crash";
      return new Violation(guarantee, simulation.nowUs(), crash + " in " + where);
    }
  }

  long events() {
    return simulation.timeline().events();
  }

  private void report(Violation found) {
    violation = violation == null ? found : violation;
  }

  @Override
  public void onUp(long nowUs, Board board) {
    intact = false;
  }

  @Override
  public void onDown(long nowUs, Board board) {
    intact = false;
  }

  @Override
  public void onSession(long nowUs, Board board) {
    intact = false;
  }

  @Override
  public void onCorrupt(long nowUs) {
    intact = false;
    corruptedUs = nowUs;
  }

  /** Stricter than after every event: a cycle may not stand even within one. */
  @Override
  public void onSuccessors(long nowUs, Board board) {
    successors.removeAllEdges(List.copyOf(successors.outgoingEdgesOf(board)));
    board.successors().forEach(next -> successors.addEdge(board, next));
    CycleDetector<Board, DefaultEdge> detector = new CycleDetector<>(successors);
    if (corruptedUs < 0 && detector.detectCycles()) {
      List<String> names = detector.findCycles().stream().map(Board::name).sorted().toList();
      report(new Violation("no loop", nowUs, "successors form a cycle among " + names));
    }
  }

  private void play() {
    long stepUs =
        Math.min(
            limits.idleSilenceUs() / CHECKS_PER_SILENCE, limits.formingUs() / CHECKS_PER_FORMING);
    long endUs = simulation.scenario().durationUs();
    while (simulation.nowUs() < endUs) {
      simulation.runUntil(Math.min(endUs, simulation.nowUs() + stepUs));
      service.checkForming();
      if (!intact && convergenceFault() == null) {
        corruptedUs = -1;
        intact = true;
      }
    }
    service.checkDelivery(tally.fates());
    long deadlineUs = endUs + limits.settlingUs();
    for (String convergenceFault = convergenceFault();
        convergenceFault != null;
        convergenceFault = convergenceFault()) {
      if (simulation.nowUs() >= deadlineUs) {
        throw new Violation("convergence", simulation.nowUs(), convergenceFault);
      }
      simulation.runUntil(simulation.nowUs() + stepUs);
    }
    corruptedUs = -1;
    probe();
    // A second copy of some message may still be under way.
    simulation.runUntil(simulation.nowUs() + limits.idleSilenceUs());
    await(() -> outcomes.isComplete() && vanished() == null);
    outcomes.requireComplete(simulation.nowUs());
    checkEveryMessage();
  }

  /** Runs, in growing steps, until the condition holds or the time for settling is over. */
  private void await(BooleanSupplier condition) {
    long deadlineUs = simulation.nowUs() + limits.settlingUs();
    for (long stepUs = limits.frameUs();
        !condition.getAsBoolean() && simulation.nowUs() < deadlineUs;
        stepUs *= 2) {
      simulation.runUntil(Math.min(deadlineUs, simulation.nowUs() + stepUs));
    }
  }

  /** What keeps the mesh from being called converged, or null. */
  private @Nullable String convergenceFault() {
    if (corruptedUs >= 0
        && simulation.nowUs() < corruptedUs + CORRUPTION_SILENCES * limits.idleSilenceUs()) {
      return "it has only just been corrupted";
    }
    Judge judge = new Judge(simulation);
    List<Function<Board, @Nullable String>> checks =
        List.of(
            judge::duplicateAddressFault,
            judge::staleNeighbourFault,
            judge::joinFault,
            judge::uplinkFault,
            judge::rootFault,
            judge::ringFault,
            board -> widestIsKept ? judge.widestFault(board) : null,
            judge::groupFault,
            board ->
                judge.isCutOff(board)
                        || gaveUpItsAddress(board)
                        || board.node().protocols().readings.outbox().size() == 0
                    ? null
                    : "its outbox has not drained");
    for (Function<Board, @Nullable String> check : checks) {
      for (Board board : simulation.boards()) {
        String fault = board.isRelaying() ? check.apply(board) : null;
        if (fault != null) {
          return "node " + board + ": " + fault;
        }
      }
    }
    return null;
  }

  /** Each node in turn must reach the one opposite it on the ring. */
  private void probe() {
    Judge judge = new Judge(simulation);
    for (Board from : simulation.boards().stream().filter(Board::isRelaying).toList()) {
      List<Board> ring = judge.partOf(from);
      Board to = ring.get((ring.indexOf(from) + ring.size() / 2) % ring.size());
      int triesLeft = simulation.scenario().lora() == null ? 1 : LORA_PROBES;
      for (Outcome outcome = trace(from, to); outcome.isDrop(); outcome = trace(from, to)) {
        if (--triesLeft == 0) {
          String evidence = "a trace from %s to %s ends as %s".formatted(from, to, outcome.label());
          throw new Violation("reachability", simulation.nowUs(), evidence);
        }
      }
    }
  }

  private Outcome trace(Board from, Board to) {
    // The traces are themselves a light load, or they would use up a tight duty cycle.
    simulation.runUntil(
        simulation.nowUs()
            + limits.lightGapUs() * Math.min(MAX_GAPS_PER_TRACE, simulation.boards().size()));
    List<Outcome> results = new ArrayList<>();
    from.node().trace(to.node().address(), trace -> results.add(trace.outcome()));
    await(() -> !results.isEmpty());
    if (results.size() != 1) {
      String evidence = "a trace from %s to %s has %d".formatted(from, to, results.size());
      throw new Violation(OutcomeWatch.GUARANTEE, simulation.nowUs(), evidence);
    }
    return results.get(0);
  }

  /** A message that has neither arrived nor been counted as lost. */
  private @Nullable Message vanished() {
    Judge judge = new Judge(simulation);
    for (Tally.Fate fate : tally.fates()) {
      Message message = fate.message;
      Board source = message.source();
      boolean excused =
          message.kind() == Traffic.Kind.READING
              ? !source.isUp() || isCutOff(source, judge) || gaveUpItsAddress(source)
              : fate.wasDropped() || message.group() != null || !message.isFollowed();
      if (!fate.isDelivered() && !excused) {
        return message;
      }
    }
    return null;
  }

  /**
   * A node that changes its address sends its outbox again, and to a gateway it is another node.
   */
  private boolean mayRepeat(Message message) {
    return message.kind() == Traffic.Kind.READING
        && simulation.scenario().faults().stream()
            .filter(fault -> fault.action() == Fault.Action.CLONE)
            .anyMatch(
                fault -> fault.count() > 0 || fault.nodes().contains(message.source().name()));
  }

  /** The judge knows only relays, so a leaf is cut off if all its neighbours are. */
  private static boolean isCutOff(Board board, Judge judge) {
    return !board.isLeaf()
        ? judge.isCutOff(board)
        : board.node().protocols().link.neighbours().stream()
            .map(board::peerOf)
            .allMatch(host -> host == null || judge.isCutOff(host));
  }

  /** A node that has given up a duplicate address only relays, and keeps its readings. */
  private static boolean gaveUpItsAddress(Board board) {
    return board.isUp() && !board.node().address().equals(board.address());
  }

  private void checkEveryMessage() {
    for (Tally.Fate fate : tally.fates()) {
      if (fate.duplicates() > 0 && !mayRepeat(fate.message)) {
        throw new Violation("at most once", simulation.nowUs(), fate.message + " arrived twice");
      }
    }
    Message vanished = vanished();
    if (vanished != null) {
      throw new Violation("no silent loss", simulation.nowUs(), vanished + " has vanished");
    }
  }
}
