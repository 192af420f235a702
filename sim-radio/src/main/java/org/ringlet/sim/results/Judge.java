package org.ringlet.sim.results;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.jgrapht.Graph;
import org.jgrapht.Graphs;
import org.jgrapht.alg.connectivity.ConnectivityInspector;
import org.jgrapht.alg.interfaces.ShortestPathAlgorithm;
import org.jgrapht.alg.shortestpath.DijkstraShortestPath;
import org.jgrapht.graph.DefaultDirectedWeightedGraph;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.Protocols;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Links;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.topology.UsableLinks;

/**
 * Checks the nodes' state at one instant against the ring and the shortest paths that follow from
 * their own neighbour tables. Each check returns what is wrong, or null. Leaves are not judged.
 */
public final class Judge {
  /** The one root that all gateways make. */
  private static final int ROOT = -1;

  private final Simulation simulation;
  private final Map<Board, List<Board>> rings = new HashMap<>();
  private final Map<Board, Integer> places = new HashMap<>();
  private final ShortestPathAlgorithm.SingleSourcePaths<Integer, DefaultWeightedEdge> distances;

  public Judge(Simulation simulation) {
    this.simulation = simulation;
    // Edges point away from the gateways, with the cost that the far end gives them.
    Graph<Integer, DefaultWeightedEdge> mesh =
        new DefaultDirectedWeightedGraph<>(DefaultWeightedEdge.class);
    List<Board> up = simulation.boards().stream().filter(Board::isRelaying).toList();
    up.forEach(board -> mesh.addVertex(board.index()));
    for (Board board : up) {
      for (Neighbour neighbour : board.node().protocols().link.neighbours()) {
        Board peer = board.peerOf(neighbour);
        if (peer != null && !peer.isLeaf()) {
          Graphs.addEdge(mesh, peer.index(), board.index(), neighbour.cost());
        }
      }
    }
    for (Set<Integer> part : new ConnectivityInspector<>(mesh).connectedSets()) {
      List<Board> ring =
          part.stream()
              .map(simulation.boards()::get)
              .sorted(Comparator.comparing(board -> board.node().address()))
              .toList();
      for (int place = 0; place < ring.size(); place++) {
        rings.put(ring.get(place), ring);
        places.put(ring.get(place), place);
      }
    }
    mesh.addVertex(ROOT);
    up.stream().filter(Board::isGateway).forEach(g -> Graphs.addEdge(mesh, ROOT, g.index(), 0));
    distances = new DijkstraShortestPath<>(mesh).getPaths(ROOT);
  }

  /** The nodes that share a mesh with this one, by address. */
  public List<Board> partOf(Board board) {
    return Objects.requireNonNull(rings.get(board));
  }

  public boolean isCutOff(Board board) {
    return Double.isInfinite(distances.getWeight(board.index()));
  }

  public @Nullable String ringFault(Board board) {
    List<Board> ring = partOf(board);
    int place = Objects.requireNonNull(places.get(board));
    boolean alone = ring.size() == 1;
    int left = alone ? Addresses.NONE : addressOf(ring.get(Math.floorMod(place - 1, ring.size())));
    int right = alone ? Addresses.NONE : addressOf(ring.get((place + 1) % ring.size()));
    Ring own = board.node().protocols().ring;
    if (own.left() != left || own.right() != right) {
      return "its ring neighbours are %s and %s, not %s and %s"
          .formatted(
              simulation.nameOf(own.left()),
              simulation.nameOf(own.right()),
              simulation.nameOf(left),
              simulation.nameOf(right));
    }
    return null;
  }

  /** Nodes are compared by address, since two in separate meshes may share one. */
  private static int addressOf(Board board) {
    return board.node().address().value();
  }

  public @Nullable String rootFault(Board board) {
    ShortestPaths election = board.node().protocols().election;
    Board lowest = partOf(board).get(0);
    String elected = simulation.nameOf(election.root());
    return election.isCorrect() && election.root() == addressOf(lowest)
        ? null
        : "its root is %s (%s), not %s".formatted(elected, election.status(), lowest);
  }

  public @Nullable String uplinkFault(Board board) {
    ShortestPaths paths = board.node().protocols().paths;
    if (isCutOff(board)) {
      return paths.status() == Rules.Status.ISOLATED && board.successors().isEmpty()
          ? null
          : "it is cut off, but %s with successors %s"
              .formatted(paths.status(), board.successors());
    }
    int distance = (int) distances.getWeight(board.index());
    if (!paths.isCorrect() || paths.distance() != distance) {
      return "it is %s at distance %d, not %d"
          .formatted(paths.status(), paths.distance(), distance);
    }
    // Successors that are all nearer must end at a gateway.
    List<Board> nearer =
        board.node().protocols().link.neighbours().stream()
            .map(board::peerOf)
            .filter(Objects::nonNull)
            .filter(peer -> distances.getWeight(peer.index()) < distance)
            .sorted(Comparator.comparingInt(Board::index))
            .toList();
    return board.successors().equals(nearer)
        ? null
        : "its successors are %s, not %s".formatted(board.successors(), nearer);
  }

  /** The flow must be the parent's, and no neighbour's more; that leaves only the widest tree. */
  public @Nullable String widestFault(Board board) {
    Protocols node = board.node().protocols();
    boolean lowest = partOf(board).get(0).equals(board);
    if (lowest || node.widest.isRoot()) {
      return lowest == node.widest.isRoot() ? null : "it is wrong about being the widest root";
    }
    long widestBps = 0;
    for (Neighbour neighbour : node.link.neighbours()) {
      widestBps = Math.max(widestBps, flowThrough(board, neighbour));
    }
    Neighbour parent = node.widest.parent();
    return parent != null
            && flowThrough(board, parent) == widestBps
            && node.widest.flowBps() == widestBps
            && reachesRoot(board, each -> each.widest.parent())
        ? null
        : "its widest flow is %d, not %d to the root".formatted(node.widest.flowBps(), widestBps);
  }

  private static long flowThrough(Board board, Neighbour neighbour) {
    Board peer = board.peerOf(neighbour);
    long freeBps = board.node().protocols().streams.freeBps(neighbour);
    return peer == null ? 0 : Math.min(freeBps, peer.node().protocols().widest.flowBps());
  }

  /** Whoever is on a group's tree must hang on its route to the root. */
  public @Nullable String groupFault(Board board) {
    Protocols node = board.node().protocols();
    for (NodeState.Group group : node.groups.describe()) {
      if (!Objects.equals(node.groups.parentIn(group.id()), node.election.parent())
          || !reachesRoot(board, each -> each.groups.parentIn(group.id()))) {
        return "it is not on its route to the root in the tree of " + group;
      }
    }
    return null;
  }

  private boolean reachesRoot(Board board, Function<Protocols, @Nullable Neighbour> parentOf) {
    List<Board> part = partOf(board);
    Board step = board;
    for (int hops = 0; step != null && hops < part.size() && !step.equals(part.get(0)); hops++) {
      Neighbour parent = parentOf.apply(step.node().protocols());
      step = parent == null ? null : step.peerOf(parent);
    }
    return part.get(0).equals(step);
  }

  /** Another node of its mesh that has its address. */
  public @Nullable String duplicateAddressFault(Board board) {
    List<Board> ring = partOf(board);
    Board next = ring.get((Objects.requireNonNull(places.get(board)) + 1) % ring.size());
    return !next.equals(board) && next.node().address().equals(board.node().address())
        ? "it shares its address with " + next
        : null;
  }

  /** A neighbour that cannot be heard. */
  public @Nullable String staleNeighbourFault(Board board) {
    for (Neighbour neighbour : board.node().protocols().link.neighbours()) {
      Board peer = board.peerOf(neighbour);
      if (peer == null || bothWays(board, peer) == 0) {
        return "it lists "
            + simulation.nameOf(neighbour.address())
            + " as a neighbour, but cannot hear it";
      }
    }
    return null;
  }

  /** A usable link that leads to another mesh. Within one, its ends need not be neighbours. */
  public @Nullable String joinFault(Board board) {
    for (Links.Path path : simulation.links().from(board)) {
      Board other = path.to();
      if (other.isRelaying()
          && path.pdrBothWays() >= UsableLinks.MIN_PDR
          && !partOf(board).get(0).equals(partOf(other).get(0))) {
        return "it has not joined " + other;
      }
    }
    return null;
  }

  private double bothWays(Board a, Board b) {
    Links.Path path = simulation.links().between(a, b);
    return path == null ? 0 : path.pdrBothWays();
  }
}
