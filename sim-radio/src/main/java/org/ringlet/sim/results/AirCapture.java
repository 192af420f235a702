package org.ringlet.sim.results;

import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import org.ringlet.node.capture.CaptureFile;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;

/** Every frame of a run, once, on an interface that is named after its sender. */
public final class AirCapture implements Observer, Closeable {
  private final CaptureFile file;

  public AirCapture(Simulation simulation, Path path, boolean decrypt) throws IOException {
    file =
        new CaptureFile(
            path,
            simulation.scenario().topology().names(),
            decrypt ? List.of(simulation.key()) : List.of());
  }

  @Override
  public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
    try {
      file.write(transmission.sender().index(), nowUs, true, transmission.frame());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
