package org.ringlet.sim.engine;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.route.Route;

/**
 * The {@code corrupt} fault. Besides random values everywhere, it plants states that look right
 * from close by and that chance would hardly hit: successor cycles, a separate ring, and a ring
 * that winds twice round the addresses.
 */
final class Corruption {
  private static final int CYCLES = 3;

  private final Simulation simulation;
  private final RandomGenerator random;

  Corruption(Simulation simulation, RandomGenerator random) {
    this.simulation = simulation;
    this.random = random;
  }

  void inject(List<Board> chosen) {
    simulation.tell(observer -> observer.onCorrupt(simulation.nowUs()));
    List<Board> victims =
        chosen.stream()
            .filter(Board::isUp)
            .sorted(Comparator.comparing(board -> board.node().address()))
            .toList();
    Noise noise = new Noise(random, simulation.boards().stream().map(Board::address).toList());
    victims.forEach(
        board ->
            board.node().run(() -> board.node().protocols().corrupt(noise, simulation.groups())));
    List<Board> relays = victims.stream().filter(board -> !board.isGateway()).toList();
    Draws.some(relays, CYCLES, random).forEach(start -> plantCycle(start, relays));
    int rings = random.nextInt(2, 4); // With three, a third of the nodes keep their random edges.
    plantRing(everyNth(victims, rings, 0));
    List<Board> second = everyNth(victims, rings, 1);
    List<Board> twice = new ArrayList<>(everyNth(second, 2, 0));
    twice.addAll(everyNth(second, 2, 1));
    plantRing(twice);
  }

  private static List<Board> everyNth(List<Board> boards, int step, int first) {
    return IntStream.iterate(first, i -> i < boards.size(), i -> i + step)
        .mapToObj(boards::get)
        .toList();
  }

  /** Walks at random, turning back only at a dead end, until it meets its own track. */
  private void plantCycle(Board start, List<Board> relays) {
    Set<Board> visited = new HashSet<>();
    Board previous = start;
    for (Board here = start; visited.add(here); ) {
      Map<Board, Neighbour> ways = sessionsOf(here);
      ways.keySet().retainAll(relays);
      if (ways.size() > 1) {
        ways.remove(previous);
      }
      if (ways.isEmpty()) {
        return;
      }
      Map.Entry<Board, Neighbour> way = Draws.one(List.copyOf(ways.entrySet()), random);
      Node node = here.node();
      node.run(() -> node.protocols().dag.plantSuccessor(way.getValue()));
      previous = here;
      here = way.getKey();
    }
  }

  private void plantRing(List<Board> members) {
    for (int i = 0; i < members.size() && members.size() > 1; i++) {
      Map<Board, Route> routes = routesFrom(members.get(i));
      Route left = routes.get(members.get(Math.floorMod(i - 1, members.size())));
      Route right = routes.get(members.get((i + 1) % members.size()));
      Node node = members.get(i).node();
      if (left != null && right != null) {
        node.run(() -> node.protocols().ring.plant(left, right));
      }
    }
  }

  /** Routes that really work, so that only the order of the ring is wrong. */
  private static Map<Board, Route> routesFrom(Board source) {
    Map<Board, Route> routes = new HashMap<>();
    routes.put(source, Route.at(source.node().address().value()));
    for (Deque<Board> queue = new ArrayDeque<>(List.of(source)); !queue.isEmpty(); ) {
      Route soFar = Objects.requireNonNull(routes.get(queue.getFirst()));
      sessionsOf(queue.remove())
          .forEach(
              (next, link) -> {
                if (!routes.containsKey(next)) {
                  routes.put(
                      next, soFar.then(Route.link(soFar.last(), link.address(), link.cost())));
                  queue.add(next);
                }
              });
    }
    return routes;
  }

  private static Map<Board, Neighbour> sessionsOf(Board board) {
    Map<Board, Neighbour> sessions = new LinkedHashMap<>();
    for (Neighbour neighbour : board.node().protocols().link.neighbours()) {
      Board peer = board.peerOf(neighbour);
      if (peer != null) {
        sessions.put(peer, neighbour);
      }
    }
    return sessions;
  }
}
