package org.ringlet.node.core.link;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;

/** Seals this node's frames, and knows the network keys under which others' are accepted. */
final class Keyring {
  private final Context context;
  private final List<NetworkKey> keys;
  private final Ccm own;
  private int serial;

  /** The first key seals. The others are only accepted, which lets a network change its key. */
  Keyring(Context context, List<NetworkKey> keys) {
    this.context = context;
    this.keys = keys;
    this.own = keys.get(0).senderCipher(context.address, context.bootId);
  }

  /**
   * Numbers beacons, hellos and states in the order they were made, so that a stale one is known.
   * At a beacon every 20 ms, 32 bits would last over two years; at rest, thousands.
   */
  int nextSerial() {
    if (serial == -1) {
      throw new IllegalStateException("this boot's frame numbers are used up");
    }
    return ++serial;
  }

  int serial() {
    return serial;
  }

  byte[] sealOpenly(Frame.Type type, int target, byte[] body) {
    return new Frame(type, keys.get(0).id(), context.address, context.bootId, nextSerial(), target)
        .seal(own, 0, body);
  }

  byte[] sealFor(Session session, Frame.Type type, byte[] body) {
    return new Frame(type, keys.get(0).id(), context.address, 0, ++session.sent, session.label)
        .seal(own, session.id, body);
  }

  /** The cipher of the boot that a beacon or hello names, or null if its key is unknown. */
  @Nullable Ccm cipherOf(Frame frame) {
    for (NetworkKey key : keys) {
      if (key.id() == frame.keyId()) {
        return key.senderCipher(frame.source(), frame.bootId());
      }
    }
    return null;
  }
}
