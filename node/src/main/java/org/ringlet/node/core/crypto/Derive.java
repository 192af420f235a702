package org.ringlet.node.core.crypto;

import java.util.Arrays;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Every key and tag that follows from an identity's secrets. The manual has a vector for each. */
public final class Derive {
  private Derive() {}

  /** The node's private X25519 key. */
  public static byte[] agreementKey(byte[] seed) {
    return Hkdf.expand(seed, "ringlet agreement key", new byte[0]);
  }

  /** The node's private Ed25519 key. */
  public static byte[] signingKey(byte[] seed) {
    return Hkdf.expand(seed, "ringlet signing key", new byte[0]);
  }

  /** A gateway derives each node's key when it needs it, so a new node changes no file of its. */
  public static byte[] readingKey(byte[] gatewaysSecret, int address) {
    return Hkdf.expand(
        gatewaysSecret, "ringlet reading key", new WireWriter().i32(address).toBytes());
  }

  public static byte[] streamKey(byte[] readingKey, long stream) {
    return forCcm(
        Hkdf.expand(readingKey, "ringlet stream key 1", new WireWriter().i64(stream).toBytes()));
  }

  /** Receipts for one question differ as more arrives, so they have no nonce, and take an HMAC. */
  public static byte[] receiptTag(byte[] readingKey, long stream, byte[] receipt) {
    return Hkdf.tag(
        readingKey, "ringlet receipt 1", new WireWriter().i64(stream).bytes(receipt).toBytes());
  }

  public static byte[] confirmationTag(byte[] readingKey, byte[] confirmation) {
    return Hkdf.tag(readingKey, "ringlet confirmation 1", confirmation);
  }

  /** For a node's status with an order of settings or software, and a gateway's answer. */
  public static byte[] statusTag(byte[] readingKey, byte[] message) {
    return Hkdf.tag(readingKey, "ringlet standing 1", message);
  }

  /** For one direction between two nodes; {@code shared} is their X25519 secret. */
  public static byte[] pairKey(
      byte[] shared, int from, byte[] fromChallenge, int to, byte[] toChallenge) {
    byte[] salt = new WireWriter().bytes(fromChallenge).bytes(toChallenge).toBytes();
    byte[] ends = new WireWriter().i32(from).i32(to).toBytes();
    return forCcm(Hkdf.expand(Hkdf.extract(salt, shared), "ringlet pair key 1", ends));
  }

  public static byte[] wrapKey(byte[] seed, byte[] order) {
    return forCcm(Hkdf.expand(seed, "ringlet wrap key 1", order));
  }

  /** Proves one step of a move to another channel. */
  public static byte[] moveToken(byte[] ownerPrivateKey, byte[] stepAndOrder) {
    return forCcm(Hkdf.expand(ownerPrivateKey, "ringlet move token 1", stepAndOrder));
  }

  /** Tells secrets apart, and gives none away. */
  public static long fingerprint(byte[] secret) {
    return new WireReader(Hkdf.tag(secret, "ringlet fingerprint", new byte[0])).i64();
  }

  static byte[] forCcm(byte[] key) {
    return Arrays.copyOf(key, Ccm.KEY_BYTES);
  }
}
