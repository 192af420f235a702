package org.ringlet.hal.builtin;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.ringlet.hal.bus.Board;

/**
 * Pins that remember their levels, and a BME280 at 0x76 that holds the sample of periph's tests.
 */
final class FakeBoard implements Board {
  final byte[] registers = new byte[256];
  final List<Boolean> levels = new ArrayList<>();
  boolean inputHigh;
  Pull pull;
  boolean closed;

  FakeBoard() {
    load(0x88, "106E6C6632005D95B8D5D00B771E9DFFF9FFAC260AD8BD10004B");
    load(0xd0, "60");
    load(0xe1, "6E01001305001E");
    load(0xf7, "8000008000008000");
  }

  void load(int register, String hex) {
    ByteBuffer.wrap(registers).put(register, HexFormat.of().parseHex(hex));
  }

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
    assertEquals(List.of(1, 0x76), List.of(bus, address));
    return new I2c() {
      @Override
      public byte[] read(int register, int length) {
        return Arrays.copyOfRange(registers, register, register + length);
      }

      @Override
      public void write(int register, int value) {
        registers[register] = (byte) value;
        // The humidity setting counts only if it was written before the sample was started.
        if (register == 0xf4 && value == 0x25) {
          load(0xf7, "4A52C08096C0" + (registers[0xf2] == 1 ? "7A76" : "8000"));
        }
      }

      @Override
      public void close() {
        closed = true;
      }
    };
  }
}
