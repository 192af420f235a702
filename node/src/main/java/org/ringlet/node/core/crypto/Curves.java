package org.ringlet.node.core.crypto;

import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.Signature;
import java.security.spec.EdECPrivateKeySpec;
import java.security.spec.NamedParameterSpec;
import java.security.spec.X509EncodedKeySpec;
import java.security.spec.XECPrivateKeySpec;
import java.security.spec.XECPublicKeySpec;
import java.util.HexFormat;
import javax.crypto.KeyAgreement;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The JDK's X25519 (RFC 7748) and Ed25519 (RFC 8032), on keys of 32 bytes as the RFCs give them.
 */
public final class Curves {
  public static final int KEY_BYTES = 32;
  public static final int SIGNATURE_BYTES = 64;

  private static final int BASE_POINT = 9;
  private static final int FIELD_BITS = 255;

  /** What X.509 puts before an Ed25519 public key (RFC 8410). */
  private static final String X509_PREFIX = "302a300506032b6570032100";

  private Curves() {}

  public static byte[] agreementPublicKey(byte[] privateKey) {
    return agree(privateKey, BigInteger.valueOf(BASE_POINT));
  }

  public static byte[] agree(byte[] privateKey, byte[] otherPublicKey) {
    byte[] bigEndian = new byte[KEY_BYTES];
    for (int i = 0; i < KEY_BYTES; i++) {
      bigEndian[i] = otherPublicKey[KEY_BYTES - 1 - i];
    }
    return agree(privateKey, new BigInteger(1, bigEndian).clearBit(FIELD_BITS));
  }

  private static byte[] agree(byte[] privateKey, BigInteger point) {
    try {
      KeyFactory keys = KeyFactory.getInstance("X25519");
      KeyAgreement agreement = KeyAgreement.getInstance("X25519");
      agreement.init(
          keys.generatePrivate(new XECPrivateKeySpec(NamedParameterSpec.X25519, privateKey)));
      agreement.doPhase(
          keys.generatePublic(new XECPublicKeySpec(NamedParameterSpec.X25519, point)), true);
      return agreement.generateSecret();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("X25519 failed on a key that the owner has vouched for", e);
    }
  }

  public static byte[] sign(byte[] privateKey, byte[] message) {
    try {
      Signature signature = Signature.getInstance("Ed25519");
      signature.initSign(
          KeyFactory.getInstance("Ed25519")
              .generatePrivate(new EdECPrivateKeySpec(NamedParameterSpec.ED25519, privateKey)));
      signature.update(message);
      return signature.sign();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every Java since 15 has Ed25519", e);
    }
  }

  public static boolean verify(byte[] publicKey, byte[] message, byte[] signed) {
    byte[] encoded =
        new WireWriter().bytes(HexFormat.of().parseHex(X509_PREFIX)).bytes(publicKey).toBytes();
    try {
      Signature signature = Signature.getInstance("Ed25519");
      signature.initVerify(
          KeyFactory.getInstance("Ed25519").generatePublic(new X509EncodedKeySpec(encoded)));
      signature.update(message);
      return signature.verify(signed);
    } catch (GeneralSecurityException notAPoint) {
      return false;
    }
  }
}
