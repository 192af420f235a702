package org.ringlet.sim.explore;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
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
  private final boolean widestIsKept;
  private final List<Tree> trees = new ArrayList<>();

  private static final class Tree {
    /** Empty for the widest tree. */
    final String group;

    final Function<Protocols, @Nullable Neighbour> parentOf;

    /** At the last look, by board; null where there is none. */
    final @Nullable Neighbour[] parents;

    Tree(String group, Function<Protocols, @Nullable Neighbour> parentOf, int boards) {
      this.group = group;
      this.parentOf = parentOf;
      this.parents = new Neighbour[boards];
    }
  }

  /** With {@code widestIsKept} false, the widest tree need have no members, but still no loop. */
  TreeWatch(Simulation simulation, boolean widestIsKept) {
    this.simulation = simulation;
    this.widestIsKept = widestIsKept;
    int boards = simulation.boards().size();
    trees.add(new Tree("", node -> node.widest.parent(), boards));
    for (String group : simulation.groups()) {
      int id = Groups.idOf(group);
      trees.add(new Tree(group, node -> node.groups.parentIn(id), boards));
    }
  }

  /**
   * Throws if a tree has a loop or, while the mesh is intact, if someone's way to the root has
   * ended.
   *
   * @param intact no link has been lost and nothing corrupted since the mesh converged
   */
  void check(boolean intact) {
    for (Tree tree : trees) {
      boolean changed = false;
      for (Board board : simulation.boards()) {
        Neighbour parent = board.isUp() ? tree.parentOf.apply(board.node().protocols()) : null;
        changed |= !Objects.equals(parent, tree.parents[board.index()]);
        tree.parents[board.index()] = parent;
      }
      if (changed) {
        simulation.boards().forEach(board -> climb(tree.group, board, tree.parents, intact));
      }
    }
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
    if (intact
        && start.isRelaying()
        && belongs(tree, start)
        && !top.node().state().widest().root()) {
      throw new Violation(
          "no member lost", simulation.nowUs(), "in " + name + ", " + start + " hangs on " + top);
    }
  }

  private boolean belongs(String tree, Board board) {
    return tree.isEmpty()
        ? widestIsKept
        : board.node().state().groups().stream()
            .anyMatch(group -> group.memberOf().equals(Optional.of(tree)));
  }
}
