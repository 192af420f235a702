package org.ringlet.node.core.neighbours;

import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.ShortestPaths;

/** What the sessions that a node holds are good for, and which of them it can do without. */
final class LinkUses {
  static final int NO_WAY = Integer.MAX_VALUE / 2;

  /** A link that is someone's only way is kept through a fade of this length. */
  private static final long LONG_FADE_US = 15 * Pace.MINUTE_US;

  /** With more neighbours a node is at a junction, behind which a way round may lie unseen. */
  private static final int CHAIN_NEIGHBOURS = 2;

  private static final long SHORT_FADE_US = 3 * Pace.MINUTE_US;

  /** A link that no tree uses is closed above this. */
  private static final int USELESS_ETX = 6;

  private final Link link;
  private final ShortestPaths paths;
  private final ShortestPaths election;
  private final Dag dag;

  LinkUses(Link link, ShortestPaths paths, ShortestPaths election, Dag dag) {
    this.link = link;
    this.paths = paths;
    this.election = election;
    this.dag = dag;
  }

  /** The cost of the best way that works, and that does not start with a step back down. */
  int wayCost(ShortestPaths tree) {
    int least = NO_WAY;
    for (Neighbour neighbour : link.neighbours()) {
      least = Math.min(least, costVia(neighbour, tree));
    }
    return least;
  }

  private int costVia(Neighbour neighbour, ShortestPaths tree) {
    boolean forwards = tree.equals(paths) && dag.successors().contains(neighbour);
    int distance = forwards ? dag.distanceOf(neighbour) : tree.distanceOf(neighbour);
    return neighbour.isSuspect()
            || distance == ShortestPaths.UNKNOWN
            || tree.isChild(neighbour)
            || (tree.equals(paths) && dag.isPredecessor(neighbour))
        ? NO_WAY
        : distance + Math.min(neighbour.cost(), neighbour.contact().cost());
  }

  int nearerNeighbours(ShortestPaths tree) {
    int count = 0;
    for (Neighbour neighbour : link.neighbours()) {
      int distance = tree.distanceOf(neighbour);
      boolean nearer = distance != ShortestPaths.UNKNOWN && distance < tree.distance();
      boolean useful = neighbour.cost() < USELESS_ETX * neighbour.contact().unitCost();
      count += nearer && useful && (distance == 0 || !neighbour.isOverloaded()) ? 1 : 0;
    }
    return count;
  }

  void closeUseless() {
    for (Neighbour neighbour : List.copyOf(link.neighbours())) {
      if (neighbour.cost() >= USELESS_ETX * neighbour.contact().unitCost() && isSpare(neighbour)) {
        link.close(neighbour);
      }
    }
  }

  /** The election's tree spans the mesh, so what no tree uses can go without splitting it. */
  private boolean isSpare(Neighbour neighbour) {
    return neighbour.isEstablished()
        && election.isCorrect()
        && election.rootOf(neighbour) == election.root()
        && !election.uses(neighbour)
        && !paths.uses(neighbour)
        && (paths.isCorrect() || paths.status() == Rules.Status.ISOLATED);
  }

  @Nullable Neighbour leastNeeded() {
    return link.neighbours().stream()
        .filter(this::isSpare)
        .max(Comparator.comparingInt(Neighbour::cost))
        .orElse(null);
  }

  long fadeToOutlastUs(Neighbour neighbour) {
    if (!dag.successors().contains(neighbour)) {
      return dag.isPredecessor(neighbour) && !dag.hasSpareSuccessor(neighbour) ? LONG_FADE_US : 0;
    }
    if (link.neighbours().stream()
        .anyMatch(each -> !each.equals(neighbour) && mayLeadRound(each))) {
      return 0;
    }
    return link.neighbours().size() <= CHAIN_NEIGHBOURS ? LONG_FADE_US : SHORT_FADE_US;
  }

  /** A predecessor with another successor becomes a way once this node has let go of its own. */
  private boolean mayLeadRound(Neighbour other) {
    return costVia(other, paths) != NO_WAY
        || (!other.isSuspect() && dag.isPredecessor(other) && dag.hasSpareSuccessor(other));
  }
}
