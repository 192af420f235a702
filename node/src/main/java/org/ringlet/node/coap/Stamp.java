package org.ringlet.node.coap;

import java.util.Optional;
import org.eclipse.californium.core.coap.OptionSet;
import org.eclipse.californium.core.coap.option.OpaqueOptionDefinition;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Who issued a command and when. It stays the same through every retry, so a node can tell which of
 * two commands is the newer, however late one arrives.
 *
 * @param boot drawn at random each time the sender starts
 * @param uptimeMs the sender's; no two stamps of one boot have the same
 */
public record Stamp(Address sender, int boot, long uptimeMs) {
  /** Answers with a stamp of the present moment. */
  public static final String CLOCK_RESOURCE = "clock";

  /** Elective, and from the range for experimental use (RFC 7252, section 12.2). */
  private static final int OPTION_NUMBER = 65_000;

  private static final OpaqueOptionDefinition OPTION =
      new OpaqueOptionDefinition(OPTION_NUMBER, "Stamp");

  /** Throws {@link MalformedException}. */
  public static Stamp read(WireReader in) {
    return new Stamp(
        new Address(in.address()),
        in.i32(),
        ((long) in.u8() << 32) | Integer.toUnsignedLong(in.i32()));
  }

  /** Forty bits of milliseconds last for 34 years. */
  public WireWriter write(WireWriter out) {
    return out.i32(sender.value()).i32(boot).u8((int) (uptimeMs >>> 32)).i32((int) uptimeMs);
  }

  /** Empty if the request has none that can be read. */
  public static Optional<Stamp> of(OptionSet options) {
    return options.getOthers().stream()
        .filter(option -> option.getNumber() == OPTION_NUMBER)
        .findFirst()
        .flatMap(option -> parse(option.getValue()));
  }

  public static Optional<Stamp> parse(byte[] bytes) {
    try {
      return Optional.of(read(new WireReader(bytes)));
    } catch (MalformedException e) {
      return Optional.empty();
    }
  }

  byte[] toBytes() {
    return write(new WireWriter()).toBytes();
  }

  void addTo(OptionSet options) {
    options.addOption(OPTION.create(toBytes()));
  }

  /** Whether the two uptimes can be compared. */
  public boolean hasClockOf(Stamp other) {
    return sender.equals(other.sender) && boot == other.boot;
  }
}
