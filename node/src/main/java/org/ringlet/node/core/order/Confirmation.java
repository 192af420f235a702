package org.ringlet.node.core.order;

import java.security.MessageDigest;
import java.util.List;
import org.ringlet.node.core.crypto.Derive;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** How far a node has come with a revocation, authenticated with the key of its readings. */
record Confirmation(int address, int order, boolean retired) {
  static Confirmation read(WireReader in) {
    return new Confirmation(in.address(), in.varint(), in.u8() != 0);
  }

  WireWriter write(WireWriter out) {
    return out.i32(address).varint(order).u8(retired ? 1 : 0);
  }

  byte[] tag(byte[] readingKey) {
    return Derive.confirmationTag(readingKey, write(new WireWriter()).toBytes());
  }

  boolean isMadeWith(List<byte[]> readingKeys, byte[] tag) {
    return readingKeys.stream().anyMatch(key -> MessageDigest.isEqual(tag, tag(key)));
  }
}
