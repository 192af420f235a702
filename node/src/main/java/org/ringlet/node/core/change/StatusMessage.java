package org.ringlet.node.core.change;

import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A node's status for an order, authenticated with the key of its readings.
 *
 * @param bootId makes a gateway's answer good for one trial only
 */
record StatusMessage(int address, ChangeKind kind, int number, long bootId, InstallStatus status) {
  static StatusMessage read(WireReader in) {
    return new StatusMessage(
        in.address(), ChangeKind.read(in), in.varint(), in.i64(), InstallStatus.read(in));
  }

  WireWriter write(WireWriter out) {
    return status.write(kind.write(out.i32(address)).varint(number).i64(bootId));
  }

  byte[] tag(byte[] readingKey) {
    return Derive.statusTag(readingKey, write(Type.STATUS.toAnyone()).toBytes());
  }

  /** The tag with which a gateway answers. */
  byte[] ackTag(byte[] readingKey) {
    return Derive.statusTag(readingKey, write(Type.STATUS_ACK.toAnyone()).toBytes());
  }
}
