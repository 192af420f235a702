package org.ringlet.node.core.crypto;

import java.util.random.RandomGenerator;
import org.ringlet.node.core.wire.WireWriter;

/** The secret that every member of a network holds. Frames name it by its id. */
public final class NetworkKey {
  public static final int BYTES = 32;

  /** Ids run from 0 to one less than this. */
  public static final int IDS = 8;

  private final int id;
  private final byte[] secret;

  public NetworkKey(int id, byte[] secret) {
    if (id < 0 || id >= IDS || secret.length != BYTES) {
      throw new IllegalArgumentException("a key has an id from 0 to 7, and " + BYTES + " bytes");
    }
    this.id = id;
    this.secret = secret.clone();
  }

  public static NetworkKey random(int id, RandomGenerator random) {
    byte[] secret = new byte[BYTES];
    random.nextBytes(secret);
    return new NetworkKey(id, secret);
  }

  public int id() {
    return id;
  }

  /**
   * The cipher with which one node seals its beacons and hellos during one boot. A new key for each
   * boot is what lets serials start at 0 without being stored.
   */
  public Ccm senderCipher(int wireVersion, int address, long bootId) {
    byte[] sender = new WireWriter().i32(address).i64(bootId).toBytes();
    return cipher("ringlet sender key " + wireVersion, sender);
  }

  /** The cipher of one direction of the session between these ends. */
  public Ccm sessionCipher(byte[] ends) {
    return cipher("ringlet session key 2", ends);
  }

  private Ccm cipher(String purpose, byte[] subject) {
    return new Ccm(Derive.forCcm(Hkdf.expand(secret, purpose, subject)));
  }

  /** For storing it, and for wrapping it for a node. */
  public byte[] secret() {
    return secret.clone();
  }

  public long fingerprint() {
    return Derive.fingerprint(secret);
  }

  @Override
  public String toString() {
    return "key " + id;
  }
}
