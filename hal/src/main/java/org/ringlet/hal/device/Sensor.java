package org.ringlet.hal.device;

import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import org.ringlet.hal.PublicApi;

/** Something that a node reads at an interval. One thread at a time calls it. */
@PublicApi
@FunctionalInterface
public interface Sensor extends Closeable {
  /**
   * Takes one sample, and may block while it does.
   *
   * @throws IOException with a message that tells the owner what to mend; the node asks again later
   */
  List<Measurement> read() throws IOException;

  @Override
  default void close() throws IOException {}
}
