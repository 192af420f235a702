package org.ringlet.node.core.wire;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** Reads fields from untrusted bytes; anything amiss throws {@link MalformedException}. */
public final class WireReader {
  private final byte[] bytes;
  private final int end;
  private int at;

  public WireReader(byte[] bytes) {
    this(bytes, 0, bytes.length);
  }

  public WireReader(byte[] bytes, int from, int end) {
    this.bytes = bytes;
    this.at = from;
    this.end = end;
  }

  public static void require(boolean condition, String reason) {
    if (!condition) {
      throw new MalformedException(reason);
    }
  }

  public int remaining() {
    return end - at;
  }

  public int u8() {
    return bytes[skip(1)] & 0xff;
  }

  /** The next byte, which stays unread. */
  public int peek() {
    require(remaining() > 0, "truncated");
    return bytes[at] & 0xff;
  }

  public int u16() {
    return (u8() << 8) | u8();
  }

  public int u24() {
    return (u8() << 16) | u16();
  }

  public int i32() {
    return (u16() << 16) | u16();
  }

  public long i64() {
    return ((long) i32() << 32) | Integer.toUnsignedLong(i32());
  }

  /** Seven bits a byte, lowest first; at most 31 bits. */
  public int varint() {
    long value = 0;
    for (int shift = 0; shift < 35; shift += 7) {
      int part = u8();
      value |= (long) (part & 0x7f) << shift;
      if (part < 0x80 && value <= Integer.MAX_VALUE) {
        return (int) value;
      }
    }
    throw new MalformedException("number too large");
  }

  public int address() {
    int address = i32();
    require(address != 0, "address 0");
    return address;
  }

  /** The constant with this number. Enums read so may only grow at their end. */
  public static <E> E choice(E[] constants, int number) {
    require(number < constants.length, "unknown choice");
    return constants[number];
  }

  public byte[] bytes(int count) {
    int from = skip(count);
    return Arrays.copyOfRange(bytes, from, at);
  }

  /** A count, and so many items. */
  public <T> List<T> list(Function<WireReader, T> item) {
    List<T> items = new ArrayList<>();
    for (int left = varint(); left > 0; left--) {
      items.add(item.apply(this));
    }
    return items;
  }

  public byte[] rest() {
    return bytes(remaining());
  }

  private int skip(int count) {
    require(count >= 0 && count <= remaining(), "truncated");
    at += count;
    return at - count;
  }
}
