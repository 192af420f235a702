package org.ringlet.sim.api;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.ringlet.hal.PublicApi;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Application;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.text.BadInputException;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

/**
 * Real nodes on simulated radios, for tests. Time moves only inside {@link #runFor} and {@link
 * #runUntil}, and everything happens on the caller's thread. The same seed gives the same run. All
 * nodes start at time 0, in the field too, so that a test can use them at once.
 *
 * <p>Whatever an application throws, a failed assertion included, comes out of those two methods.
 * An unknown name or a wrong scenario throws {@link IllegalArgumentException}.
 */
@PublicApi
public final class SimulatedMesh {
  private static final long STEP_US = 10_000;

  private final Simulation simulation;
  private final Map<Set<Board>, Runnable> cuts = new HashMap<>();

  private SimulatedMesh(Supplier<Scenario> scenario) {
    try {
      Scenario given = scenario.get();
      Conditions atOnce = given.conditions().with(Condition.START_SPREAD, 0);
      simulation = new Simulation(given.toBuilder().conditions(atOnce).build());
    } catch (BadInputException wrong) {
      throw new IllegalArgumentException(wrong.getMessage(), wrong);
    }
    simulation.runUntil(0);
  }

  /**
   * The nodes, radios, faults and movement of whatever {@code ringlet sim run} takes: a scenario
   * file, a topology file, or a generator such as {@code grid:3x3}. Its traffic is left out.
   *
   * @param settings as for {@code --set}, such as {@code loss=0.2} or {@code seed=7}
   */
  public static SimulatedMesh of(String source, String... settings) {
    Scenarios.Overrides overrides = new Scenarios.Overrides(null, List.of(), List.of(settings));
    return new SimulatedMesh(
        () -> Scenarios.load(source, overrides).toBuilder().traffic(List.of()).build());
  }

  /** The scenario with this text, traffic included. Its duration does not limit the run. */
  public static SimulatedMesh ofToml(String scenario) {
    return new SimulatedMesh(() -> Scenarios.parse(scenario));
  }

  public List<String> nodes() {
    return simulation.scenario().topology().names();
  }

  public List<String> gateways() {
    return simulation.scenario().gateways();
  }

  public Address address(String node) {
    return simulation.board(node).address();
  }

  /** Good until the node is killed. Throws {@link IllegalStateException} while it is down. */
  public Mesh mesh(String node) {
    return simulation.board(node).node();
  }

  /** Starts an application now, if the node is up, and the same object again after each boot. */
  public void start(String node, Application application) {
    install(node, () -> application);
  }

  /** As {@link #start}, but each boot gets a new object, as it does on a board. */
  public void install(String node, Supplier<? extends Application> factory) {
    Board host = simulation.board(node);
    Consumer<Board> launch =
        board -> {
          try {
            if (board.equals(host) && board.isUp()) {
              factory.get().start(board.node());
            }
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        };
    launch.accept(host);
    simulation.onBoot(launch);
  }

  /** A power cut: {@link Application#stop} is not called, and only stored readings survive. */
  public void kill(String node) {
    simulation.kill(simulation.board(node));
  }

  public void revive(String node) {
    simulation.revive(simulation.board(node));
  }

  /** Silences the link between two nodes, both ways, until {@link #mend}. */
  public void cut(String a, String b) {
    List<Board> ends = List.of(simulation.board(a), simulation.board(b));
    cuts.computeIfAbsent(
        Set.copyOf(ends),
        key -> simulation.links().cut((from, to) -> ends.equals(List.of(from, to))));
  }

  public void mend(String a, String b) {
    Runnable undo = cuts.remove(Set.copyOf(List.of(simulation.board(a), simulation.board(b))));
    if (undo != null) {
      undo.run();
    }
  }

  /** Virtual time since the nodes first started. */
  public Duration now() {
    return Duration.ofNanos(1000 * simulation.nowUs());
  }

  public void runFor(Duration time) {
    simulation.runUntil(endUs(time));
  }

  /**
   * Runs until the condition holds, which is looked at every 10 ms of virtual time.
   *
   * @throws AssertionError if it does not within the limit
   */
  public void runUntil(BooleanSupplier condition, Duration limit) {
    long endUs = endUs(limit);
    while (!condition.getAsBoolean()) {
      if (simulation.nowUs() >= endUs) {
        throw new AssertionError(
            "not within " + limit + " of virtual time, with seed " + simulation.scenario().seed());
      }
      simulation.runUntil(Math.min(endUs, simulation.nowUs() + STEP_US));
    }
  }

  private long endUs(Duration time) {
    return simulation.nowUs() + time.toNanos() / 1000;
  }

  @Override
  public String toString() {
    return "simulated mesh of %s nodes, %s s after its start"
        .formatted(nodes().size(), now().toSeconds());
  }
}
