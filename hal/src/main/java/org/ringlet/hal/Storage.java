package org.ringlet.hal;

import java.io.IOException;

/**
 * A few small named files that outlive power loss. Names are lower-case letters, digits and
 * hyphens. A write that has returned is durable.
 */
public interface Storage {
  /** The whole file, or no bytes if there is none. */
  byte[] read(String name) throws IOException;

  /** Adds to the file's end. Power loss or an error may leave any part of the bytes, or garbage. */
  void append(String name, byte[] bytes) throws IOException;

  /** Replaces the file. Power loss leaves either the old content or the new. */
  void replace(String name, byte[] bytes) throws IOException;

  /**
   * How many readings a gateway's listeners have so far accepted without writing them. The gateway
   * gives no receipt for such a reading until {@link #sync} has returned.
   */
  default long gathered() {
    return 0;
  }

  /** Makes all gathered readings durable, with one write to the card. */
  default void sync() throws IOException {}
}
