package org.ringlet.node.core.trust;

import java.nio.charset.StandardCharsets;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** The owner's signed statement that two public keys belong to an address. */
public final class Certificate {
  public static final int BYTES = Integer.BYTES + 2 * Curves.KEY_BYTES + Curves.SIGNATURE_BYTES;

  private static final String PURPOSE = "ringlet certificate 1";

  public final int address;
  final byte[] agreementKey;
  final byte[] signingKey;
  private final byte[] signature;

  private Certificate(int address, byte[] agreementKey, byte[] signingKey, byte[] signature) {
    this.address = address;
    this.agreementKey = agreementKey;
    this.signingKey = signingKey;
    this.signature = signature;
  }

  public static Certificate issue(
      byte[] ownerPrivateKey, int address, byte[] agreementKey, byte[] signingKey) {
    byte[] signature = Curves.sign(ownerPrivateKey, statement(address, agreementKey, signingKey));
    return new Certificate(address, agreementKey, signingKey, signature);
  }

  private static byte[] statement(int address, byte[] agreementKey, byte[] signingKey) {
    WireWriter out = new WireWriter().bytes(PURPOSE.getBytes(StandardCharsets.US_ASCII));
    return out.i32(address).bytes(agreementKey).bytes(signingKey).toBytes();
  }

  /** Checks nothing but the length. */
  public static Certificate read(WireReader in) {
    return new Certificate(
        in.address(),
        in.bytes(Curves.KEY_BYTES),
        in.bytes(Curves.KEY_BYTES),
        in.bytes(Curves.SIGNATURE_BYTES));
  }

  public WireWriter write(WireWriter out) {
    return out.i32(address).bytes(agreementKey).bytes(signingKey).bytes(signature);
  }

  public boolean isIssuedBy(byte[] ownerKey) {
    return Curves.verify(ownerKey, statement(address, agreementKey, signingKey), signature);
  }
}
