package org.ringlet.sim.report;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Links;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.topology.Topology;

/** The mesh at evenly spaced moments. Each moment holds only the nodes that have changed. */
public final class Recording {
  private static final int MAX_MOMENTS = 120;
  private static final int MIN_MOMENTS = 4;

  /** Nodes and links over all moments, if everything changed every time. */
  private static final int MAX_ENTRIES = 400_000;

  /** Nodes are given by their place in the topology, or -1. */
  record View(
      String status,
      List<List<Integer>> neighbours,
      List<Integer> successors,
      int parent,
      int left,
      int right) {
    static final View DOWN = new View("down", List.of(), List.of(), -1, -1, -1);
  }

  record Moment(double timeS, Map<Integer, View> changed) {}

  private final Simulation simulation;
  private final List<Moment> moments = new ArrayList<>();
  private final Map<Integer, View> latest = new HashMap<>();

  public Recording(Simulation simulation) {
    this.simulation = simulation;
    Topology topology = simulation.scenario().topology();
    int affordable = MAX_ENTRIES / (topology.size() + topology.links().size());
    int count = Math.max(MIN_MOMENTS, Math.min(MAX_MOMENTS, affordable));
    for (int i = 0; i <= count; i++) {
      simulation.timeline().at(simulation.scenario().durationUs() * i / count, this::take);
    }
  }

  List<Moment> moments() {
    return moments;
  }

  private void take() {
    Map<Integer, View> changed = new TreeMap<>();
    for (Board board : simulation.boards()) {
      View view = board.isUp() ? view(board) : View.DOWN;
      if (!view.equals(latest.put(board.index(), view))) {
        changed.put(board.index(), view);
      }
    }
    moments.add(new Moment((double) simulation.nowUs() / 1e6, changed));
  }

  /**
   * A neighbour comes with the true percentage of frames that reach it, not the node's estimate.
   */
  private View view(Board board) {
    NodeState state = board.node().state();
    List<List<Integer>> neighbours = new ArrayList<>();
    for (Links.Path path : simulation.links().from(board)) {
      if (board.node().protocols().link.neighbour(path.to().address().value()) != null) {
        neighbours.add(List.of(path.to().index(), (int) Math.round(100 * path.pdr())));
      }
    }
    return new View(
        state.uplink().status().label(),
        neighbours,
        board.successors().stream().map(Board::index).toList(),
        index(state.uplink().parent()),
        index(state.left()),
        index(state.right()));
  }

  private int index(Optional<Address> address) {
    return address.map(known -> simulation.boardAt(known.value())).map(Board::index).orElse(-1);
  }
}
