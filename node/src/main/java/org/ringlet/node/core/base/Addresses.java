package org.ringlet.node.core.base;

import java.util.Optional;
import org.ringlet.node.api.Address;

/** Addresses inside the core, where they are plain unsigned ints. */
public final class Addresses {
  public static final int NONE = 0;

  /** As in {@link Address#random}. */
  private static final int FIRST_NODE = 0x10000;

  private Addresses() {}

  /** Whether it is of the range from which gateways are provisioned. */
  public static boolean isOfGateway(int address) {
    return isLower(address, FIRST_NODE);
  }

  public static boolean isLower(int address, int than) {
    return Integer.compareUnsigned(address, than) < 0;
  }

  public static Optional<Address> optional(int address) {
    return address == NONE ? Optional.empty() : Optional.of(new Address(address));
  }
}
