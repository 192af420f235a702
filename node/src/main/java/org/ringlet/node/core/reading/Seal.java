package org.ringlet.node.core.reading;

import org.ringlet.node.core.crypto.Ccm;

/**
 * The last bytes of a reading or a receipt, which the wire format keeps for a tag between the
 * origin and the gateways. This release sends zeros and checks nothing; its relays pass the bytes
 * on as they are, so they can carry for ends that use them.
 */
final class Seal {
  static final int BYTES = Ccm.TAG_BYTES;

  private Seal() {}

  static byte[] none() {
    return new byte[BYTES];
  }
}
