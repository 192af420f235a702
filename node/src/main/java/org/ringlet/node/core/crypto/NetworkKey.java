package org.ringlet.node.core.crypto;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.random.RandomGenerator;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.ringlet.node.core.wire.WireWriter;

/** The secret that every member of a network holds. Frames name it by its id. */
public final class NetworkKey {
  public static final int BYTES = 32;

  /** Ids run from 0 to one less than this. */
  public static final int IDS = 8;

  private static final String HMAC = "HmacSHA256";

  private final int id;
  private final SecretKeySpec secret;

  public NetworkKey(int id, byte[] secret) {
    if (id < 0 || id >= IDS || secret.length != BYTES) {
      throw new IllegalArgumentException("a key has an id from 0 to 7, and " + BYTES + " bytes");
    }
    this.id = id;
    this.secret = new SecretKeySpec(secret, HMAC);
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
    return expand("ringlet sender key " + wireVersion, sender);
  }

  /** The cipher of one direction of the session between these ends. */
  public Ccm sessionCipher(byte[] ends) {
    return expand("ringlet session key 2", ends);
  }

  /** HKDF-Expand (RFC 5869) of this key, for one block. */
  private Ccm expand(String purpose, byte[] subject) {
    try {
      Mac mac = Mac.getInstance(HMAC);
      mac.init(secret);
      mac.update(purpose.getBytes(StandardCharsets.US_ASCII));
      mac.update(subject);
      return new Ccm(Arrays.copyOf(mac.doFinal(new byte[] {1}), Ccm.KEY_BYTES));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java has " + HMAC, e);
    }
  }

  @Override
  public String toString() {
    return "key " + id;
  }
}
