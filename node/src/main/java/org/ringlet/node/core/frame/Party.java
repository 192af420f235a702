package org.ringlet.node.core.frame;

import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One end of a session, as its hello described it.
 *
 * @param key the network key with which this end seals
 * @param number of the handshake, which this boot uses once
 * @param label by which this end calls the other
 */
public record Party(NetworkKey key, int address, long bootId, int number, int label) {
  Party under(NetworkKey other) {
    return new Party(other, address, bootId, number, label);
  }

  /** The cipher of what this end sends. It depends on both ends' challenges. */
  public Ccm cipherToward(Party other) {
    return key.sessionCipher(other.write(write(new WireWriter())).toBytes());
  }

  private WireWriter write(WireWriter out) {
    return out.i32(address).i64(bootId).i32(number);
  }
}
