package org.ringlet.sim.results;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;
import org.ringlet.sim.scenario.Leaves;

/** How long the leaves that sleep are awake, and what that takes from their batteries. */
final class WakeTimes implements Observer {
  private static final double DAY_HOURS = 24;

  private final Simulation simulation;
  private final Map<Board, Long> upSinceUs = new HashMap<>();
  private final List<Long> wakesUs = new ArrayList<>();
  private long sendingUs;

  WakeTimes(Simulation simulation) {
    this.simulation = simulation;
    simulation.observe(this);
  }

  @Override
  public void onUp(long nowUs, Board board) {
    if (board.sleeps()) {
      upSinceUs.put(board, nowUs);
    }
  }

  @Override
  public void onDown(long nowUs, Board board) {
    Long sinceUs = upSinceUs.remove(board);
    if (sinceUs != null) {
      wakesUs.add(nowUs - sinceUs);
    }
  }

  @Override
  public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
    sendingUs += transmission.sender().sleeps() ? airtimeUs : 0;
  }

  /** Null until a wake has ended. */
  Summary.@Nullable Sleep summary() {
    if (wakesUs.isEmpty()) {
      return null;
    }
    Leaves leaves = simulation.scenario().leaves();
    Leaves.Supply supply = leaves.supply();
    long[] sortedUs = wakesUs.stream().mapToLong(us -> us).sorted().toArray();
    double periodS = leaves.everyUs() / 1e6;
    double poweredS =
        Math.min(
            periodS,
            Arrays.stream(sortedUs).mapToDouble(us -> us / 1e6).average().orElseThrow()
                + supply.bootUs() / 1e6);
    double sendingS = sendingUs / 1e6 / sortedUs.length;
    double meanMa =
        (poweredS * supply.awakeMa()
                + sendingS * supply.sendingMa()
                + (periodS - poweredS) * supply.asleepMa())
            / periodS;
    return new Summary.Sleep(
        sortedUs.length,
        Objects.requireNonNull(Summary.Delivery.quantileS(sortedUs, 0.5)),
        Objects.requireNonNull(Summary.Delivery.quantileS(sortedUs, 0.99)),
        sendingS,
        meanMa * DAY_HOURS,
        meanMa * DAY_HOURS * supply.volts() / 1000,
        supply);
  }
}
