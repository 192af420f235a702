package org.ringlet.sim.engine;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Objects;
import java.util.random.RandomGenerator;
import org.ringlet.sim.scenario.Move;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;

/** Moves nodes between random waypoints, and their links with them. */
final class Mobility {
  private final Simulation simulation;
  private final PathLoss pathLoss;
  private final Position[] positions;
  private final DoubleSummaryStatistics east;
  private final DoubleSummaryStatistics north;

  /** Every node must have a position. */
  Mobility(Simulation simulation) {
    this.simulation = simulation;
    this.pathLoss = simulation.scenario().pathLoss();
    this.positions =
        simulation.scenario().topology().nodes().stream()
            .map(site -> Objects.requireNonNull(site.position()))
            .toArray(Position[]::new);
    this.east = Arrays.stream(positions).mapToDouble(Position::xM).summaryStatistics();
    this.north = Arrays.stream(positions).mapToDouble(Position::yM).summaryStatistics();
  }

  void schedule(Move move, RandomGenerator random) {
    List<Board> others = simulation.online().stream().filter(board -> !board.isGateway()).toList();
    List<Board> movers =
        move.nodes().isEmpty()
            ? Draws.some(others, move.count(), random)
            : move.nodes().stream().map(simulation::board).toList();
    double strideM = move.speedMps() * (double) move.stepUs() / 1e6;
    Position[] waypoints = movers.stream().map(mover -> anywhere(random)).toArray(Position[]::new);
    Runnable step =
        () -> {
          for (int i = 0; i < waypoints.length; i++) {
            if (advance(movers.get(i), waypoints[i], strideM)) {
              waypoints[i] = anywhere(random);
            }
          }
          movers.forEach(this::relink);
        };
    simulation.timeline().repeat(move.startUs(), move.stepUs(), move.stopUs(), step);
  }

  private Position anywhere(RandomGenerator random) {
    return new Position(
        east.getMin() + random.nextDouble() * (east.getMax() - east.getMin()),
        north.getMin() + random.nextDouble() * (north.getMax() - north.getMin()));
  }

  /** Returns whether the waypoint is reached. */
  private boolean advance(Board mover, Position waypoint, double strideM) {
    Position from = positions[mover.index];
    double leftM = from.distanceM(waypoint);
    double share = leftM <= strideM ? 1 : strideM / leftM;
    Position to =
        new Position(
            from.xM() + share * (waypoint.xM() - from.xM()),
            from.yM() + share * (waypoint.yM() - from.yM()));
    positions[mover.index] = to;
    simulation.tell(observer -> observer.onMoved(simulation.nowUs(), mover, to));
    return share == 1;
  }

  private Site site(Board board) {
    return simulation.scenario().topology().nodes().get(board.index).at(positions[board.index]);
  }

  private void relink(Board mover) {
    for (Board other : simulation.boards()) {
      if (!other.equals(mover)) {
        double dbm = pathLoss.receivedDbm(site(mover), site(other));
        simulation.links().setLevel(mover, other, dbm);
        simulation.links().setLevel(other, mover, dbm);
      }
    }
  }
}
