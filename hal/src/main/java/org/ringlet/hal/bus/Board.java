package org.ringlet.hal.bus;

import java.io.Closeable;
import java.io.IOException;

/**
 * A board's header, with pins by their BCM numbers. Each pin has one user until that closes it.
 * Failures carry a message that tells the owner what to mend.
 */
public interface Board {
  /** The header's GPIOs; 0 and 1 are kept for a HAT's EEPROM. */
  int FIRST_PIN = 2;

  int LAST_PIN = 27;

  enum Pull {
    NONE,
    UP,
    DOWN
  }

  /** Mode 0, most significant bit first. */
  interface Spi extends Closeable {
    /** One transaction under one chip select. Returns as many bytes as it sent. */
    byte[] transfer(byte[] bytes) throws IOException;
  }

  interface InputPin extends Closeable {
    boolean isHigh() throws IOException;

    /** Edges can be missed, so poll as well. The listener must not block. */
    void onRise(Runnable listener);
  }

  interface OutputPin extends Closeable {
    void set(boolean high) throws IOException;
  }

  interface I2c extends Closeable {
    byte[] read(int register, int length) throws IOException;

    void write(int register, int value) throws IOException;
  }

  Spi spi(int bus, int device) throws IOException;

  InputPin input(int pin, Pull pull) throws IOException;

  /** The pin takes its level as it becomes an output, with no glitch between. */
  OutputPin output(int pin, boolean high) throws IOException;

  I2c i2c(int bus, int address) throws IOException;

  /** The Raspberry Pi that this runs on. Nothing is loaded or touched until something is opened. */
  static Board raspberryPi() {
    return Pi4jBoard.INSTANCE;
  }
}
