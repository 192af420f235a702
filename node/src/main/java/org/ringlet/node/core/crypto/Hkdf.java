package org.ringlet.node.core.crypto;

import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.ringlet.node.core.wire.WireWriter;

/** HKDF with SHA-256 (RFC 5869), for keys of up to one block. */
public final class Hkdf {
  public static final int BYTES = 32;

  private static final String HMAC = "HmacSHA256";

  private Hkdf() {}

  /** Section 2.2: makes a key of a secret that is not uniformly random. */
  static byte[] extract(byte[] salt, byte[] secret) {
    return hmac(salt, secret);
  }

  /** Section 2.3, with the purpose and the subject together as its "info". */
  public static byte[] expand(byte[] key, String purpose, byte[] subject) {
    return expand(
        key,
        new WireWriter()
            .bytes(purpose.getBytes(StandardCharsets.US_ASCII))
            .bytes(subject)
            .toBytes());
  }

  static byte[] expand(byte[] key, byte[] info) {
    return hmac(key, new WireWriter().bytes(info).u8(1).toBytes());
  }

  /** Authenticates a message that has no nonce: the start of its HMAC, as long as CCM's tag. */
  static byte[] tag(byte[] key, String purpose, byte[] message) {
    return Arrays.copyOf(expand(key, purpose, message), Ccm.TAG_BYTES);
  }

  private static byte[] hmac(byte[] key, byte[] message) {
    try {
      Mac mac = Mac.getInstance(HMAC);
      mac.init(new SecretKeySpec(key, HMAC));
      return mac.doFinal(message);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java has " + HMAC, e);
    }
  }
}
