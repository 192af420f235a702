package org.ringlet.sim.explore;

import static org.ringlet.node.text.Durations.HOUR_US;
import static org.ringlet.node.text.Durations.MINUTE_US;
import static org.ringlet.node.text.Durations.SECOND_US;

import org.ringlet.hal.RadioProfile;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;

/**
 * How long a mesh may take, from the airtime and duty cycle of its slowest radio. They owe nothing
 * to the nodes' own timers, so that a slower protocol cannot move the limit it is held to.
 */
final class Limits {
  static final int TYPICAL_FRAME_BYTES = 48;

  /** Where the law allows more, collisions still keep a node under this share of the time. */
  private static final double MAX_SHARE = 0.1;

  private static final long MIN_FORMING_US = 2 * MINUTE_US;

  /** Forming may take some 120 frames a node, from a fifth of its duty cycle and of the channel. */
  private static final int FORMING_FRAMES = 600;

  private static final long MIN_SILENCE_US = 40 * SECOND_US;
  private static final int SILENCE_FRAMES = 40_000;
  private static final int SILENCE_BUDGETED_FRAMES = 40;
  private static final int SETTLING_SILENCES = 30;

  /** Sent once each, a light load's messages take this part of what one node may send. */
  private static final int LIGHT_LOAD_DIVISOR = 10;

  private final int nodes;

  /** A typical frame, or a quarter of the turnaround where that is what takes the time. */
  private long frameUs;

  /** The time in which a node's duty cycle allows one such frame. */
  private long budgetedFrameUs;

  Limits(Simulation simulation) {
    this.nodes = simulation.boards().size();
    for (Board board : simulation.boards()) {
      for (RadioProfile radio : board.profiles()) {
        long us = Math.max(radio.airtimeUs(TYPICAL_FRAME_BYTES), radio.turnaroundUs() / 4);
        double share = Math.min(MAX_SHARE, radio.rule().dutyCycle());
        frameUs = Math.max(frameUs, us);
        budgetedFrameUs = Math.max(budgetedFrameUs, Math.round((double) us / share));
      }
    }
  }

  long frameUs() {
    return frameUs;
  }

  /** From a cold start until all are joined and have a way to a gateway. */
  long formingUs() {
    return MIN_FORMING_US + FORMING_FRAMES * (budgetedFrameUs + nodes * frameUs);
  }

  /** The longest that an idle node is expected to stay silent. */
  long idleSilenceUs() {
    long byAirtimeUs = Math.max(MIN_SILENCE_US, Math.min(HOUR_US, SILENCE_FRAMES * frameUs));
    return Math.max(byAirtimeUs, SILENCE_BUDGETED_FRAMES * budgetedFrameUs);
  }

  /** From the end of the last fault: idle nodes must first hear each other again. */
  long reformingUs() {
    return formingUs() + 2 * idleSilenceUs();
  }

  /** Until every protocol's state is exactly right, and every send has its outcome. */
  long settlingUs() {
    return SETTLING_SILENCES * idleSilenceUs();
  }

  /** The least mean time between two typical messages, in the whole mesh, of a light load. */
  long lightGapUs() {
    return LIGHT_LOAD_DIVISOR * budgetedFrameUs;
  }
}
