package org.ringlet.node.core.order;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A whole order, as {@code ringlet order} writes it and a gateway takes it.
 *
 * @param wraps by the address of each node that remains
 */
public record OrderFile(Revocation revocation, Map<Integer, byte[]> wraps) {
  public static final int MAX_BYTES = 1 << 20;

  private static final byte[] MAGIC = "ringlet-order\n".getBytes(StandardCharsets.US_ASCII);
  private static final int VERSION = 1;

  public static WireWriter begin() {
    return new WireWriter().bytes(MAGIC).u8(VERSION);
  }

  /** A second signature covers the whole file, so that damage is found before anything is sent. */
  public static byte[] finish(WireWriter file, byte[] ownerPrivateKey) {
    return file.bytes(Curves.sign(ownerPrivateKey, file.toBytes())).toBytes();
  }

  public byte[] sign(byte[] ownerPrivateKey) {
    WireWriter out = revocation.write(begin());
    out.list(
        wraps.entrySet(),
        (into, each) -> into.i32(each.getKey()).u8(each.getValue().length).bytes(each.getValue()));
    return finish(out, ownerPrivateKey);
  }

  /** Whether these first bytes of a file are those of an order. */
  public static boolean isStartOfOne(byte[] file) {
    return file.length >= MAGIC.length
        && Arrays.equals(file, 0, MAGIC.length, MAGIC, 0, MAGIC.length);
  }

  /** The number of its kind, which is 0 for a revocation. Nothing is checked yet. */
  public static int kindOf(byte[] file) {
    return file.length > MAGIC.length + 1 ? file[MAGIC.length + 1] & 0xff : 0;
  }

  public static OrderFile open(byte[] file, byte[] ownerKey) {
    return open(
        file,
        ownerKey,
        in -> {
          OrderFile order = new OrderFile(Revocation.read(in), new LinkedHashMap<>());
          in.list(each -> Map.entry(each.address(), each.bytes(each.u8())))
              .forEach(each -> order.wraps.put(each.getKey(), each.getValue()));
          return order;
        });
  }

  /** Throws {@link IllegalArgumentException} with a reason for the user. */
  public static <T> T open(byte[] file, byte[] ownerKey, Function<WireReader, T> body) {
    int signedBytes = file.length - Curves.SIGNATURE_BYTES;
    if (signedBytes <= MAGIC.length || !isStartOfOne(file)) {
      throw new IllegalArgumentException("this is not an order; 'ringlet order' writes one");
    }
    if (!Curves.verify(
        ownerKey,
        Arrays.copyOf(file, signedBytes),
        Arrays.copyOfRange(file, signedBytes, file.length))) {
      throw new IllegalArgumentException(
          "this order is for another network, or has been changed or cut short");
    }
    try {
      WireReader in = new WireReader(file, MAGIC.length, signedBytes);
      WireReader.require(in.u8() == VERSION, "another version");
      return body.apply(in);
    } catch (MalformedException e) {
      throw new IllegalArgumentException("this order is from a later release of Ringlet", e);
    }
  }
}
