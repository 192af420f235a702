package org.ringlet.sim.demo;

import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.Installer;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;

/** Takes any order by restarting its simulated board, which has no files to change. */
final class DemoInstaller implements Installer {
  private static final int SAMPLE_BYTES = 6000;

  private record Latest(int number, InstallStatus.Stage stage) {}

  private final Simulation simulation;
  private final Board board;
  private final Map<ChangeKind, Latest> orders = new EnumMap<>(ChangeKind.class);

  DemoInstaller(Simulation simulation, Board board) {
    this.simulation = simulation;
    this.board = board;
  }

  /** An update of about the size of one changed class, for all but the gateways. */
  static byte[] sampleOrder(Simulation simulation) {
    byte[] content = new byte[SAMPLE_BYTES];
    new SplittableRandom(simulation.scenario().seed()).nextBytes(content);
    return simulation
        .owner()
        .signChange(
            ChangeKind.SOFTWARE,
            1,
            List.of(new ChangeFile.Content(content, new byte[0], List.of())),
            simulation.boards().stream().map(board -> board.address().value()).toList());
  }

  @Override
  public InstallStatus status(ChangeKind kind, int number, byte[] label) {
    Latest latest = orders.get(kind);
    return latest == null || latest.number != number
        ? InstallStatus.WAITING
        : InstallStatus.of(latest.stage);
  }

  @Override
  public void install(ChangeKind kind, int number, byte[] label, byte[] content, Duration trial) {
    simulation
        .timeline()
        .after(
            0,
            () -> {
              orders.put(kind, new Latest(number, InstallStatus.Stage.ON_TRIAL));
              if (board.isUp() && !board.sleeps()) {
                simulation.kill(board);
                simulation.revive(board);
              }
            });
  }

  @Override
  public void keep(ChangeKind kind) {
    orders.computeIfPresent(
        kind, (same, latest) -> new Latest(latest.number, InstallStatus.Stage.KEPT));
  }
}
