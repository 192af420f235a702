package org.ringlet.hal.bus;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;

/**
 * A serial port with 8 data bits, no parity and one stop bit. One thread reads as another writes.
 */
public interface SerialLine extends Closeable {
  /** Opens a port afresh each time, since an unplugged one never comes back to life. */
  @FunctionalInterface
  interface Opener {
    SerialLine open() throws IOException;
  }

  /** Waits a moment for bytes and returns their number, which may be 0. Throws once unplugged. */
  int read(byte[] buffer) throws IOException;

  void write(byte[] bytes) throws IOException;

  @Override
  void close();

  static Opener at(Path device, int baud) {
    return () -> SystemSerialLine.open(device, baud);
  }
}
