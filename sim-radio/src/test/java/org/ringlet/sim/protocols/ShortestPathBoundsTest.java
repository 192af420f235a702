package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.connectivity.ConnectivityInspector;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import org.junit.jupiter.params.ParameterizedTest;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.Rules.State;
import org.ringlet.node.core.paths.Rules.Status;
import org.ringlet.sim.engine.Draws;

/** The five rules in the paper's own model: shared memory, any start, and a hostile scheduler. */
class ShortestPathBoundsTest {
  private static final int ROOT = 1;
  private static final int MAX_WEIGHT = 5;
  private static final int RUNS = 1500;

  /** Picks which of the enabled processes move. */
  enum Daemon {
    SYNCHRONOUS,
    RANDOM_SUBSET,
    /** Unfair: the others move only when this one cannot. */
    LOWEST_ID,
    /** Unfair: lets false distances spread for as long as it can. */
    FREEZE_LAST
  }

  private final Graph<Integer, DefaultWeightedEdge> graph =
      new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
  private final Map<Integer, State> states = new TreeMap<>();

  @ParameterizedTest(name = "{0}, seeds 1 to " + RUNS)
  @org.junit.jupiter.params.provider.EnumSource(Daemon.class)
  void anyStartEndsInShortestPathsWithinThePapersBounds(Daemon daemon) {
    for (long seed = 1; seed <= RUNS; seed++) {
      RandomGenerator random = new SplittableRandom(seed);
      scatter(random);
      long steps = 0;
      int rounds = 0;
      Set<Integer> owed = new HashSet<>();
      for (Map<Integer, State> moves = enabled(); !moves.isEmpty(); steps++) {
        if (owed.isEmpty()) {
          rounds++;
          owed.addAll(moves.keySet());
        }
        for (int process : choose(daemon, moves, random)) {
          states.put(process, moves.get(process));
          owed.remove(process);
        }
        moves = enabled();
        owed.retainAll(moves.keySet());
      }
      judge(steps, rounds, "seed " + seed);
    }
  }

  private void scatter(RandomGenerator random) {
    int size = random.nextInt(3, 14);
    graph.removeAllVertices(List.copyOf(graph.vertexSet()));
    states.clear();
    for (int process = 1; process <= size; process++) {
      graph.addVertex(process);
      for (int other = 1; other < process; other++) {
        if (random.nextInt(size) < 3) {
          Graphs.addEdge(graph, process, other, random.nextInt(1, MAX_WEIGHT + 1));
        }
      }
    }
    for (int process = 1; process <= size; process++) {
      List<Integer> parents = new ArrayList<>(Graphs.neighborListOf(graph, process));
      parents.add(size + 1);
      Status status = random.nextBoolean() ? Status.CORRECT : Status.values()[random.nextInt(4)];
      states.put(process, new State(status, random.nextInt(25), Draws.one(parents, random)));
    }
    states.put(ROOT, new State(Status.CORRECT, 0, Rules.NO_PARENT));
  }

  private Map<Integer, State> enabled() {
    Map<Integer, State> moves = new TreeMap<>();
    states.forEach(
        (process, state) -> {
          List<Rules.View> views = new ArrayList<>();
          for (int other : Graphs.neighborListOf(graph, process)) {
            State its = states.get(other);
            long weight = (long) graph.getEdgeWeight(graph.getEdge(process, other));
            views.add(
                new Rules.View(
                    other,
                    its.status(),
                    its.distance(),
                    weight,
                    its.parent() == process ? weight : 0));
          }
          State next = Rules.step(state, views);
          if (process != ROOT && !next.equals(state)) {
            moves.put(process, next);
          }
        });
    return moves;
  }

  private static List<Integer> choose(
      Daemon daemon, Map<Integer, State> moves, RandomGenerator random) {
    List<Integer> all = List.copyOf(moves.keySet());
    return switch (daemon) {
      case SYNCHRONOUS -> all;
      case RANDOM_SUBSET -> Draws.some(all, random.nextInt(1, all.size() + 1), random);
      case LOWEST_ID -> all.subList(0, 1);
      case FREEZE_LAST ->
          List.of(
              Collections.max(
                  all,
                  Comparator.<Integer, Boolean>comparing(
                          p -> moves.get(p).status() == Status.CORRECT)
                      .thenComparingLong(p -> moves.get(p).distance())));
    };
  }

  private void judge(long steps, int rounds, String seed) {
    var fromRoot = new DijkstraShortestPath<>(graph).getPaths(ROOT);
    int hopDiameter = 0;
    for (int process : graph.vertexSet()) {
      State state = states.get(process);
      if (fromRoot.getPath(process) == null) {
        assertEquals(Status.ISOLATED, state.status(), seed);
      } else {
        assertEquals(Status.CORRECT, state.status(), seed);
        assertEquals(fromRoot.getWeight(process), (double) state.distance(), seed);
        hopDiameter = Math.max(hopDiameter, fromRoot.getPath(process).getLength());
      }
    }
    long most =
        new ConnectivityInspector<>(graph)
            .connectedSets().stream()
                .mapToInt(part -> part.size() - (part.contains(ROOT) ? 1 : 0))
                .max()
                .orElseThrow();
    long stepBound =
        (MAX_WEIGHT * most * most * most + (3 - MAX_WEIGHT) * most + 3) * (states.size() - 1);
    assertTrue(rounds <= 3 * most + hopDiameter, seed + ": " + rounds + " rounds");
    assertTrue(steps <= stepBound, seed + ": " + steps + " steps");
  }
}
