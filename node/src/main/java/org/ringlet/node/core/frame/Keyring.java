package org.ringlet.node.core.frame;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Seals this node's beacons and hellos, and knows the keys under which others' are accepted. */
public final class Keyring {
  private static final int RELEASED_BEACON = 0x20;
  private static final int RELEASED_HEADER_BYTES = 17;

  private final Context context;
  private LinkKeys keys;
  private Ccm own;
  private int serial;

  public Keyring(Context context, LinkKeys keys) {
    this.context = context;
    this.keys = keys;
    this.own = cipherUnder(keys.sending());
  }

  private Ccm cipherUnder(NetworkKey key) {
    return key.senderCipher(Frame.VERSION, context.address, context.bootId);
  }

  public LinkKeys keys() {
    return keys;
  }

  public void setKeys(LinkKeys changed) {
    keys = changed;
    own = cipherUnder(keys.sending());
  }

  /**
   * Numbers beacons, hellos and states in the order they were made, so that a stale one is known.
   * At one every 20 ms, 31 bits would last over a year; at rest, thousands.
   */
  public int nextSerial() {
    if (serial == Integer.MAX_VALUE) {
      throw new IllegalStateException("this boot's frame numbers are used up");
    }
    return ++serial;
  }

  public int serial() {
    return serial;
  }

  /** What the next beacon takes besides its body. */
  public int beaconOverheadBytes() {
    return OpenFrame.BEACON_FIXED_BYTES + WireWriter.varintBytes(serial + 1);
  }

  /** This node's end of a new session. */
  public Party newParty(int label) {
    return new Party(keys.sending(), context.address, context.bootId, nextSerial(), label);
  }

  /** Seals a hello, or a beacon if the addressee is {@link Addresses#NONE}. */
  public byte[] sealOpenly(int addressee, byte[] body) {
    return new OpenFrame(
            keys.sending().id(), context.address, context.bootId, nextSerial(), addressee)
        .seal(own, body);
  }

  /** Seals a frame for a node that has only a key which this one has retired. */
  public byte[] sealUnder(NetworkKey retired, int addressee, byte[] body) {
    return new OpenFrame(retired.id(), context.address, context.bootId, nextSerial(), addressee)
        .seal(cipherUnder(retired), body);
  }

  public @Nullable NetworkKey key(int id) {
    return LinkKeys.find(keys.accepted(), id);
  }

  /**
   * The sender of a beacon in version 1 of the wire format, if that is what the frame is and it was
   * sealed with this network's key; else {@link Addresses#NONE}.
   */
  public int senderOfVersionOneBeacon(byte[] frame) {
    WireReader in = Frame.headerOf(frame);
    NetworkKey key = key(in.u8() ^ RELEASED_BEACON);
    if (key == null || frame.length < RELEASED_HEADER_BYTES + Ccm.TAG_BYTES) {
      return Addresses.NONE;
    }
    int source = in.i32();
    Ccm cipher = key.senderCipher(1, source, in.i64());
    return cipher.read(Ccm.nonce(0, in.i32()), frame, RELEASED_HEADER_BYTES) == null
        ? Addresses.NONE
        : source;
  }
}
