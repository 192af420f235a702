package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * One channel for all: half duplex, carrier sense, and collisions wherever two signals meet. Where
 * both signals' powers are known, one that is much the stronger survives.
 */
abstract class SharedMedium extends Medium {
  private static final double CAPTURE_DB = 6;

  /**
   * How quick the radio is.
   *
   * @param senseUs how long it listens before it sends
   * @param detectUs how long a signal must have lasted to be noticed
   * @param switchUs from receiving to sending, during which it notices nothing
   * @param graceUs how much of a frame's start a receiver can do without
   */
  record Timing(long senseUs, long detectUs, long switchUs, long graceUs) {}

  /** One transmission as it reaches one board. */
  private static final class Signal {
    final Links.Path path;
    final long startUs;
    final long endUs;
    boolean garbled;

    Signal(Links.Path path, long startUs, long endUs) {
      this.path = path;
      this.startUs = startUs;
      this.endUs = endUs;
    }
  }

  private final Timing timing;
  private final List<List<Signal>> arriving = new ArrayList<>();
  private final long[] sendingUntilUs;

  SharedMedium(Simulation simulation, RandomGenerator random, Timing timing) {
    super(simulation, random);
    this.timing = timing;
    this.sendingUntilUs = new long[simulation.boards().size()];
    simulation.boards().forEach(board -> arriving.add(new ArrayList<>()));
  }

  abstract long airtimeUs(Transmission transmission);

  @Override
  final void transmit(Transmission transmission, boolean senseFirst) {
    Timeline timeline = simulation.timeline();
    if (!senseFirst) {
      timeline.after(timing.switchUs, () -> start(transmission));
      return;
    }
    timeline.after(
        timing.senseUs,
        () -> {
          if (isBusyAt(transmission.sender())) {
            transmission.finish(false);
          } else {
            transmit(transmission, false);
          }
        });
  }

  private boolean isBusyAt(Board board) {
    for (Signal signal : arriving.get(board.index)) {
      if (signal.startUs + timing.detectUs <= simulation.nowUs()) {
        return true;
      }
    }
    return false;
  }

  private void start(Transmission transmission) {
    if (!transmission.isAlive()) {
      return;
    }
    long nowUs = simulation.nowUs();
    long airtimeUs = airtimeUs(transmission);
    Board sender = transmission.sender();
    announce(transmission, airtimeUs);
    sendingUntilUs[sender.index] = nowUs + airtimeUs;
    arriving.get(sender.index).forEach(signal -> signal.garbled |= signal.endUs > nowUs);
    List<Signal> signals = new ArrayList<>();
    for (Links.Path path : simulation.links().from(sender)) {
      if (path.pdr() > 0) {
        Signal signal = new Signal(path, nowUs, nowUs + airtimeUs);
        signal.garbled = !path.to.isListening() || sendingUntilUs[path.to.index] > nowUs;
        arriving.get(path.to.index).forEach(earlier -> collide(earlier, signal));
        arriving.get(path.to.index).add(signal);
        signals.add(signal);
      }
    }
    simulation.timeline().after(airtimeUs, () -> end(transmission, signals));
  }

  private void collide(Signal earlier, Signal later) {
    if (earlier.endUs <= later.startUs) {
      return;
    }
    // NaN for links from a table, which makes every comparison false.
    double leadDb = later.path.receivedDbm - earlier.path.receivedDbm;
    boolean onlyGrazed = !Double.isNaN(leadDb) && earlier.endUs <= later.startUs + timing.graceUs;
    earlier.garbled |= !(leadDb <= -CAPTURE_DB);
    later.garbled |= !(leadDb >= CAPTURE_DB) && !onlyGrazed;
  }

  private void end(Transmission transmission, List<Signal> signals) {
    signals.forEach(signal -> arriving.get(signal.path.to.index).remove(signal));
    for (Signal signal : signals) {
      if (!signal.garbled && transmission.isAlive() && getsThrough(signal.path)) {
        signal.path.to.receive(transmission, signal.path.reception());
      }
    }
    transmission.finish(true);
  }
}
