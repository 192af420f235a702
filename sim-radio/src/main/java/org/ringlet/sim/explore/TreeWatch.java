package org.ringlet.sim.explore;

import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.Protocols;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;

/** Looks at the parents in the widest tree and in each group's tree. */
final class TreeWatch {
  private final Simulation simulation;
  private final Map<String, Function<Protocols, @Nullable Neighbour>> trees = new LinkedHashMap<>();

  /** Each tree's parents at the last look, by board; null where there is none. */
  private final Map<String, @Nullable Neighbour[]> seen = new HashMap<>();

  TreeWatch(Simulation simulation) {
    this.simulation = simulation;
    trees.put("", node -> node.widest.parent());
    for (String group : simulation.groups()) {
      int id = Groups.idOf(group);
      trees.put(group, node -> node.groups.parentIn(id));
    }
  }

  /**
   * Throws if a tree has a loop or, while the mesh is intact, if someone's way to the root has
   * ended.
   *
   * @param intact no link has been lost and nothing corrupted since the mesh converged
   */
  void check(boolean intact) {
    trees.forEach(
        (tree, parentOf) -> {
          @Nullable Neighbour[] parents = new Neighbour[simulation.boards().size()];
          for (Board board : simulation.boards()) {
            parents[board.index()] = board.isUp() ? parentOf.apply(board.node().protocols()) : null;
          }
          if (!Arrays.equals(parents, seen.put(tree, parents))) {
            simulation.boards().forEach(board -> climb(tree, board, parents, intact));
          }
        });
  }

  private void climb(String tree, Board start, @Nullable Neighbour[] parents, boolean intact) {
    String name = tree.isEmpty() ? "the widest tree" : "the tree of " + tree;
    Board top = start;
    for (int hops = 0; ; hops++) {
      Neighbour parent = parents[top.index()];
      Board next = parent == null ? null : top.peerOf(parent);
      if (next == null) {
        break;
      }
      if (hops > parents.length) {
        throw new Violation("no loop in a tree", simulation.nowUs(), name + " loops at " + top);
      }
      top = next;
    }
    if (intact && start.isUp() && belongs(tree, start) && !top.node().state().widest().root()) {
      throw new Violation(
          "no member lost", simulation.nowUs(), "in " + name + ", " + start + " hangs on " + top);
    }
  }

  private static boolean belongs(String tree, Board board) {
    return tree.isEmpty()
        || board.node().state().groups().stream()
            .anyMatch(group -> group.memberOf().equals(Optional.of(tree)));
  }
}
