package org.ringlet.hal.builtin;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.model.Bme280Model;

/** Pins that remember their levels, and a BME280. */
final class FakeBoard implements Board {
  final Bme280Model bme280 = new Bme280Model();
  final List<Boolean> levels = new ArrayList<>();
  boolean inputHigh;
  Pull pull;
  boolean closed;

  @Override
  public Spi spi(int bus, int device) throws IOException {
    throw new IOException("no SPI");
  }

  @Override
  public InputPin input(int pin, Pull resistor) {
    pull = resistor;
    return new InputPin() {
      @Override
      public boolean isHigh() {
        return inputHigh;
      }

      @Override
      public void onRise(Runnable listener) {}

      @Override
      public void close() {
        closed = true;
      }
    };
  }

  @Override
  public OutputPin output(int pin, boolean high) {
    levels.add(high);
    return new OutputPin() {
      @Override
      public void set(boolean level) {
        levels.add(level);
      }

      @Override
      public void close() {
        closed = true;
      }
    };
  }

  @Override
  public I2c i2c(int bus, int address) {
    assertEquals(List.of(1, Bme280Model.ADDRESS), List.of(bus, address));
    return new I2c() {
      @Override
      public byte[] read(int register, int length) {
        return bme280.read(register, length);
      }

      @Override
      public void write(int register, int value) {
        bme280.write(register, value);
      }

      @Override
      public void close() {
        closed = true;
      }
    };
  }
}
