package org.ringlet.node.core.link;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Replaces the repeating start of a message, such as a reading's origin, stream and port, with one
 * byte. The sender defines a slot in each message that needs it until one of those is acknowledged.
 * A session carries one frame at a time and in order, so the two ends cannot disagree.
 */
final class HeaderTable {
  static final int MAX_HEADER_BYTES = 48;

  /** In place of a slot: a slot, a length and a header follow. */
  private static final int DEFINITION = 0;

  private static final int SLOTS = 255;

  /** What the sender has put in a slot. */
  static final class Slot {
    private final int number;
    private boolean confirmed;

    private Slot(int number) {
      this.number = number;
    }

    /** A slot that has been given to another header since is no longer looked up. */
    void confirm() {
      confirmed = true;
    }
  }

  private final Map<ByteBuffer, Slot> sent = new LinkedHashMap<>();
  private final Map<Integer, byte[]> received = new HashMap<>();

  /** Writes a header in its shortest form. Once that has arrived, the slot is to be confirmed. */
  Slot write(byte[] header, WireWriter out) {
    Slot slot = sent.get(ByteBuffer.wrap(header));
    if (slot == null) {
      slot = new Slot(sent.size() < SLOTS ? sent.size() + 1 : freeOldest());
      sent.put(ByteBuffer.wrap(header), slot);
    }
    if (slot.confirmed) {
      out.u8(slot.number);
    } else {
      out.u8(DEFINITION).u8(slot.number).u8(header.length).bytes(header);
    }
    return slot;
  }

  private int freeOldest() {
    Iterator<Slot> oldestFirst = sent.values().iterator();
    int number = oldestFirst.next().number;
    oldestFirst.remove();
    return number;
  }

  /** The rest of a message, with its header spelt out. */
  WireReader expand(WireReader in) {
    int number = in.u8();
    if (number == DEFINITION) {
      number = in.u8();
      int length = in.u8();
      WireReader.require(length <= MAX_HEADER_BYTES, "header too long");
      received.put(number, in.bytes(length));
    }
    byte[] header = received.get(number);
    if (header == null) {
      throw new MalformedException("unknown header");
    }
    return new WireReader(new WireWriter().bytes(header).bytes(in.rest()).toBytes());
  }
}
