package org.ringlet.node.core.change;

import java.util.List;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One entry of an order's index.
 *
 * @param label what a node's {@link Installer} needs to know before it fetches anything
 * @param targets empty for every node but the gateways
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Part(Chain.Head head, byte[] label, List<Integer> targets) {
  static Part read(WireReader in) {
    return new Part(Chain.Head.read(in), in.bytes(in.u8()), in.list(WireReader::address));
  }

  static void write(WireWriter out, Part part) {
    part.head
        .write(out)
        .u8(part.label.length)
        .bytes(part.label)
        .list(part.targets, WireWriter::i32);
  }

  boolean isFor(int address) {
    return targets.isEmpty() ? !Addresses.isOfGateway(address) : targets.contains(address);
  }
}
