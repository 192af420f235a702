package org.ringlet.sim.engine;

import java.util.function.Supplier;
import org.ringlet.hal.Clock;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.runtime.LockedMesh;

/**
 * Plays a simulation against the wall clock, for as long as it is asked to, among other threads.
 */
public final class RealTime {
  /** Calls from other threads see virtual time no staler than this, and are served within it. */
  private static final long TICK_MS = 5;

  /** After a stall, virtual time is let slip rather than raced to catch up. */
  private static final long MAX_STEP_US = 250_000;

  private final Simulation simulation;
  private final Object lock = new Object();
  private final int speed;
  private volatile boolean stopped;

  /** From now on other threads touch the simulation only through this object. */
  public RealTime(Simulation simulation) {
    this(simulation, 1);
  }

  /** Virtual time passes so many times as fast as the wall clock's. */
  public RealTime(Simulation simulation, int speed) {
    this.speed = speed;
    this.simulation = simulation;
  }

  /** The board's present node, for any thread. After a kill, sending ends in "node down". */
  public Mesh mesh(Board board) {
    return call(() -> new LockedMesh(board.node(), lock));
  }

  /** Runs an action between two events. */
  public <T> T call(Supplier<T> action) {
    synchronized (lock) {
      return action.get();
    }
  }

  public void kill(Board board) {
    synchronized (lock) {
      simulation.kill(board);
    }
  }

  public void revive(Board board) {
    synchronized (lock) {
      simulation.revive(board);
    }
  }

  /** Plays on the calling thread until that virtual time, or until {@link #stop}. */
  public void runUntil(long endUs) throws InterruptedException {
    Clock wall = Clock.monotonic();
    long playedUs = 0;
    for (boolean over = false; !over && !stopped; Thread.sleep(TICK_MS)) {
      long stepUs = wall.nowUs() - playedUs;
      playedUs += stepUs;
      synchronized (lock) {
        simulation.runUntil(
            Math.min(endUs, simulation.nowUs() + speed * Math.min(stepUs, MAX_STEP_US)));
        over = simulation.nowUs() >= endUs;
      }
    }
  }

  public void stop() {
    stopped = true;
  }
}
