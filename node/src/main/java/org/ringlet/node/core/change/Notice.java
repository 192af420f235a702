package org.ringlet.node.core.change;

import java.nio.charset.StandardCharsets;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The signed start of an order, which every node gets. It names the <em>index</em>, and that names
 * the parts and who is to have each.
 *
 * @param tokenHashes for a {@link Move}; only orders of settings have them
 */
@SuppressWarnings("ArrayRecordComponent") // Compared by number and index.
record Notice(ChangeKind kind, int number, Chain.Head index, byte[] tokenHashes, byte[] signature) {
  private static final String PURPOSE = "ringlet order 1";

  static Notice sign(
      byte[] ownerPrivateKey, ChangeKind kind, int number, Chain.Head index, byte[] tokens) {
    byte[] hashes = Move.hashesOf(tokens);
    byte[] statement = new Notice(kind, number, index, hashes, new byte[0]).statement();
    return new Notice(kind, number, index, hashes, Curves.sign(ownerPrivateKey, statement));
  }

  /** Does not check the signature. */
  static Notice read(WireReader in) {
    ChangeKind kind = ChangeKind.read(in);
    return new Notice(
        kind,
        in.varint(),
        Chain.Head.read(in),
        in.bytes(kind == ChangeKind.SETTINGS ? Move.TOKENS_BYTES : 0),
        in.bytes(Curves.SIGNATURE_BYTES));
  }

  WireWriter write(WireWriter out) {
    return writeFields(out).bytes(signature);
  }

  private WireWriter writeFields(WireWriter out) {
    return index.write(kind.write(out).varint(number)).bytes(tokenHashes);
  }

  private byte[] statement() {
    return writeFields(new WireWriter().bytes(PURPOSE.getBytes(StandardCharsets.US_ASCII)))
        .toBytes();
  }

  boolean isSignedBy(byte[] ownerKey) {
    return Curves.verify(ownerKey, statement(), signature);
  }
}
