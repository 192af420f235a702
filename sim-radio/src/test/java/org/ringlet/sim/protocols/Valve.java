package org.ringlet.sim.protocols;

import java.util.function.DoubleConsumer;
import org.ringlet.hal.device.Output;

/** An output that tells a test of each value that it is set to. */
final class Valve implements Output {
  private final DoubleConsumer onSet;
  private double value;

  Valve(DoubleConsumer onSet) {
    this.onSet = onSet;
  }

  @Override
  public void set(double wanted) {
    value = wanted;
    onSet.accept(wanted);
  }

  @Override
  public double get() {
    return value;
  }

  @Override
  public void close() {}
}
