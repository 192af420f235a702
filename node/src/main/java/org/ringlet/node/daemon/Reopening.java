package org.ringlet.node.daemon;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.device.DeviceProvider.Opener;
import org.ringlet.hal.device.Measurement;
import org.ringlet.hal.device.Output;
import org.ringlet.hal.device.Sensor;

/** A device that is opened when it is needed, so one that is missing at boot can come later. */
abstract class Reopening<D extends Closeable> implements Closeable {
  private final Opener<D> opener;
  private final AtomicReference<@Nullable D> open = new AtomicReference<>();
  private volatile boolean closed;

  Reopening(Opener<D> opener) {
    this.opener = opener;
  }

  final D device() throws IOException {
    D device = open.get();
    if (device == null && !closed) {
      device = opener.open();
      open.set(device);
    }
    if (device == null || closed) {
      release();
      throw new IOException("the node has stopped");
    }
    return device;
  }

  final void release() throws IOException {
    D device = open.getAndSet(null);
    if (device != null) {
      device.close();
    }
  }

  @Override
  public final void close() throws IOException {
    closed = true;
    release();
  }

  /** Starts afresh after a failure, since a sensor that lost power has lost its set-up too. */
  static final class OfSensor extends Reopening<Sensor> implements Sensor {
    OfSensor(Opener<Sensor> opener) {
      super(opener);
    }

    @Override
    public List<Measurement> read() throws IOException {
      try {
        return device().read();
      } catch (IOException | RuntimeException failure) {
        try {
          release();
        } catch (IOException | RuntimeException also) {
          failure.addSuppressed(also);
        }
        throw failure;
      }
    }
  }

  /** Stays open after a failure, since reopening would switch it to its safe state unasked. */
  static final class OfOutput extends Reopening<Output> implements Output {
    OfOutput(Opener<Output> opener) {
      super(opener);
    }

    @Override
    public void set(double value) throws IOException {
      device().set(value);
    }

    @Override
    public double get() throws IOException {
      return device().get();
    }
  }
}
