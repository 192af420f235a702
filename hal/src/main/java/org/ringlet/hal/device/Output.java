package org.ringlet.hal.device;

import java.io.Closeable;
import java.io.IOException;
import org.ringlet.hal.PublicApi;

/**
 * Something that a node sets, such as a relay. It opens in its safe state and returns to that when
 * closed. One thread at a time calls it.
 */
@PublicApi
public interface Output extends Closeable {
  /**
   * Sets the value; a switch takes 0 for off and 1 for on.
   *
   * @throws IllegalArgumentException if this output cannot take the value
   */
  void set(double value) throws IOException;

  /** The value in force. */
  double get() throws IOException;
}
