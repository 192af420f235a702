package org.ringlet.sim.engine;

import java.time.Duration;
import java.util.random.RandomGenerator;
import org.ringlet.node.core.Node;
import org.ringlet.sim.scenario.Leaves;

/** The timers that power leaves: each wake takes one reading, and ends when the node says so. */
final class Wakes {
  private final Simulation simulation;
  private final Workload workload;
  private final Faults faults;
  private final Leaves leaves;

  Wakes(Simulation simulation, Workload workload, Faults faults) {
    this.simulation = simulation;
    this.workload = workload;
    this.faults = faults;
    this.leaves = simulation.scenario().leaves();
  }

  void schedule(RandomGenerator random) {
    for (String name : leaves.nodes()) {
      Board leaf = simulation.board(name);
      long firstUs = random.nextLong(leaves.everyUs());
      if (!simulation.scenario().topology().nodes().get(leaf.index).offline()) {
        simulation.timeline().repeat(firstUs, leaves.everyUs(), leaves.stopUs(), () -> wake(leaf));
      }
    }
  }

  /** A leaf that is still awake from last time takes its reading all the same. */
  private void wake(Board leaf) {
    boolean wasUp = leaf.isUp();
    faults.start(leaf);
    if (!leaf.isUp()) {
      return;
    }
    workload.submitReading(leaf);
    if (!wasUp) {
      Node node = leaf.node();
      node.finishWake(
          Duration.ofMillis(leaves.everyUs() / 1000),
          Duration.ZERO,
          complete -> simulation.timeline().after(0, () -> powerOff(leaf, node)));
    }
  }

  private void powerOff(Board leaf, Node node) {
    if (leaf.isUp() && leaf.node().equals(node)) {
      node.stop();
      simulation.kill(leaf);
    }
  }
}
