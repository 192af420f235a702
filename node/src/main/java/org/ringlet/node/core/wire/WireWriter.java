package org.ringlet.node.core.wire;

import java.util.Arrays;
import java.util.Collection;
import java.util.function.BiConsumer;

/** Writes the fields that {@link WireReader} reads. */
public final class WireWriter {
  private byte[] bytes = new byte[96];
  private int size;

  public WireWriter u8(int value) {
    reserve(1);
    bytes[size++] = (byte) value;
    return this;
  }

  public WireWriter u16(int value) {
    return u8(value >>> 8).u8(value);
  }

  public WireWriter u24(int value) {
    return u8(value >>> 16).u16(value);
  }

  public WireWriter i32(int value) {
    return u16(value >>> 16).u16(value);
  }

  public WireWriter i64(long value) {
    return i32((int) (value >>> 32)).i32((int) value);
  }

  /** Saturates at 0 and at 31 bits. */
  public WireWriter varint(long value) {
    int rest = (int) Math.max(0, Math.min(value, Integer.MAX_VALUE));
    for (; rest >= 0x80; rest >>>= 7) {
      u8(rest | 0x80);
    }
    return u8(rest);
  }

  public static int varintBytes(int value) {
    return 1 + (Integer.SIZE - 1 - Integer.numberOfLeadingZeros(value | 1)) / 7;
  }

  public WireWriter bytes(byte[] more) {
    return bytes(more, 0, more.length);
  }

  public WireWriter bytes(byte[] more, int from, int count) {
    reserve(count);
    System.arraycopy(more, from, bytes, size, count);
    size += count;
    return this;
  }

  public <T> WireWriter list(Collection<T> items, BiConsumer<WireWriter, T> item) {
    varint(items.size());
    items.forEach(each -> item.accept(this, each));
    return this;
  }

  public int size() {
    return size;
  }

  public byte[] toBytes() {
    return Arrays.copyOf(bytes, size);
  }

  private void reserve(int count) {
    if (size + count > bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * (size + count));
    }
  }
}
