package org.ringlet.hal.model;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;

/** A BME280's registers, with the calibration and the sample of periph's tests. */
public final class Bme280Model {
  public static final int ADDRESS = 0x76;

  private final byte[] registers = new byte[256];

  public Bme280Model() {
    load(0x88, "106E6C6632005D95B8D5D00B771E9DFFF9FFAC260AD8BD10004B");
    load(0xd0, "60");
    load(0xe1, "6E01001305001E");
    load(0xf7, "8000008000008000");
  }

  public void load(int register, String hex) {
    ByteBuffer.wrap(registers).put(register, HexFormat.of().parseHex(hex));
  }

  public byte[] read(int register, int length) {
    return Arrays.copyOfRange(registers, register, register + length);
  }

  public void write(int register, int value) {
    registers[register] = (byte) value;
    // The humidity setting counts only if it was written before the sample was started.
    if (register == 0xf4 && value == 0x25) {
      load(0xf7, "4A52C08096C0" + (registers[0xf2] == 1 ? "7A76" : "8000"));
    }
  }
}
