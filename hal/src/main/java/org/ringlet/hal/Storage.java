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
   * A gateway calls this before each receipt, and sends none if it throws. So whoever takes the
   * readings may gather them until then, and spare the card a write for each.
   */
  default void sync() throws IOException {}
}
