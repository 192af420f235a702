package org.ringlet.sim.demo;

import java.util.List;
import org.ringlet.gateway.config.Alerting;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Links;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.topology.PathLoss;
import org.ringlet.sim.topology.Site;

/**
 * The troubles of {@code ringlet demo --lora}. They happen in the simulated mesh, and the gateway
 * finds them as it would real ones. Each comes and goes, so that its all-clear shows too.
 */
final class Valley {
  /** Its air is cold enough to pass {@link #FROST} every night. */
  static final String COLD_NODE = "frost-hollow";

  static final Alerting.Threshold FROST =
      new Alerting.Threshold(null, "air", "temperature", 2, Double.POSITIVE_INFINITY, 1);

  /** Water gets into this node's antenna cable. */
  private static final String WET_NODE = "dairy";

  /** The mean margin that is left to the gateway. The frames that arrive show a few dB more. */
  private static final double WET_MARGIN_DB = 1;

  /** This node sends pictures, which take about three quarters of the airtime that it may use. */
  private static final String BUSY_NODE = "footbridge";

  private static final int PICTURE_PART_BYTES = 180;
  private static final long PICTURE_PART_EVERY_US = 5 * Durations.SECOND_US;

  /** The collector must first have seen what is usual. */
  private static final long FIRST_TROUBLE_US = Durations.HOUR_US;

  private static final long TROUBLE_LASTS_US = 8 * Durations.HOUR_US;
  private static final long TROUBLE_EVERY_US = 12 * Durations.HOUR_US;

  /**
   * Left alone, a node reports only every 11 hours, and a sinking margin takes eight reports. Asked
   * this often, it reports two or three times an hour.
   */
  private static final long REPORT_EVERY_US = 5 * Durations.MINUTE_US;

  private final Simulation simulation;
  private final Board gateway;
  private final Board wet;
  private final Board busy;

  private Valley(Simulation simulation) {
    this.simulation = simulation;
    gateway = simulation.board(simulation.scenario().gateways().get(0));
    wet = simulation.board(WET_NODE);
    busy = simulation.board(BUSY_NODE);
  }

  static void scheduleTroubles(Simulation simulation) {
    Valley valley = new Valley(simulation);
    valley.repeat(REPORT_EVERY_US, REPORT_EVERY_US, valley::askForReports);
    valley.repeat(FIRST_TROUBLE_US, TROUBLE_EVERY_US, valley::startTroubles);
  }

  private void repeat(long firstUs, long everyUs, Runnable action) {
    simulation.timeline().repeat(firstUs, everyUs, Durations.MAX_US, action);
  }

  private void askForReports() {
    for (Board board : List.of(wet, busy)) {
      send(gateway, board, Ports.REPORT, 0);
    }
  }

  private void startTroubles() {
    long endUs = simulation.nowUs() + TROUBLE_LASTS_US;
    attenuate(simulation.scenario().pathLoss().marginDb(site(wet), site(gateway)) - WET_MARGIN_DB);
    simulation.timeline().at(endUs, () -> attenuate(0));
    simulation
        .timeline()
        .repeat(
            simulation.nowUs(),
            PICTURE_PART_EVERY_US,
            endUs,
            () -> send(busy, gateway, Mesh.FIRST_USER_PORT, PICTURE_PART_BYTES));
  }

  private static void send(Board from, Board to, int port, int bytes) {
    if (from.isUp()) {
      from.node().send(to.address(), port, new byte[bytes], outcome -> {});
    }
  }

  /** On all links of the node, or it would just choose another parent. */
  private void attenuate(double lossDb) {
    Scenario scenario = simulation.scenario();
    PathLoss pathLoss = scenario.pathLoss();
    Links links = simulation.links();
    for (Links.Path path : List.copyOf(links.from(wet))) {
      double dbm = pathLoss.receivedDbm(site(wet), site(path.to())) - lossDb;
      double pdr = pathLoss.meanPdr(dbm, scenario.conditions().levelSigmaDb());
      links.set(wet, path.to(), pdr, dbm);
      links.set(path.to(), wet, pdr, dbm);
    }
  }

  private Site site(Board board) {
    return simulation.scenario().topology().nodes().get(board.index());
  }
}
