package org.ringlet.node.api;

import java.util.HexFormat;
import java.util.random.RandomGenerator;
import org.ringlet.hal.PublicApi;

/** A node's 32-bit address, written as eight hexadecimal digits and ordered as unsigned. */
@PublicApi
public record Address(int value) implements Comparable<Address> {
  private static final int FIRST_NODE = 0x10000;

  public Address {
    if (value == 0) {
      throw new IllegalArgumentException("00000000 is not an address");
    }
  }

  /** Reads eight hexadecimal digits, or throws {@link IllegalArgumentException}. */
  public static Address parse(String text) {
    if (!text.matches("[0-9a-fA-F]{8}")) {
      throw new IllegalArgumentException("an address is 8 hexadecimal digits, not '" + text + "'");
    }
    return new Address(Integer.parseUnsignedInt(text, 16));
  }

  /** Gateways get the lowest addresses, which makes one of them the root wherever one is near. */
  public static Address random(RandomGenerator random, boolean gateway) {
    return new Address(
        gateway ? random.nextInt(1, FIRST_NODE) : (int) random.nextLong(FIRST_NODE, 1L << 32));
  }

  @Override
  public int compareTo(Address other) {
    return Integer.compareUnsigned(value, other.value);
  }

  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(value);
  }
}
