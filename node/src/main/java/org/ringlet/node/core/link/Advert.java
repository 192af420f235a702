package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * What a node tells its neighbours: the body of a beacon, or of a state message to one of them.
 *
 * <p>The entries are sorted by address and complete within the range that they span. A list too
 * long for one frame goes out in turns.
 *
 * @param number counts the beacons on one radio, so that gaps show loss
 * @param full the sender wants no neighbour that it can reach through another
 * @param fromLowest the range starts at the lowest address, not at the first entry
 * @param toHighest the range ends at the highest address, not at the last entry
 * @param sections each protocol's variables, by {@link Advertiser#section}
 */
public record Advert(
    int number,
    boolean full,
    boolean fromLowest,
    boolean toHighest,
    Map<Integer, byte[]> sections,
    List<Entry> entries) {

  static final int ENTRY_BYTES = 7;
  private static final int MAX_SECTION_BYTES = 31;

  /**
   * One of the sender's neighbours.
   *
   * @param heard the share of that neighbour's beacons that the sender hears, out of 255
   * @param mark the c-DAG's acknowledgement to that neighbour
   */
  public record Entry(int address, int cost, int heard, int mark) {}

  public static Advert read(WireReader in) {
    int number = in.u8();
    int flags = in.u8();
    Map<Integer, byte[]> sections = new TreeMap<>();
    for (int left = flags >>> 4; left > 0; left--) {
      int head = in.u8();
      sections.put(head >>> 5, in.bytes(head & MAX_SECTION_BYTES));
    }
    List<Entry> entries = new ArrayList<>();
    for (int previous = Addresses.NONE; in.remaining() > 0; ) {
      Entry entry = new Entry(in.address(), in.u8(), in.u8(), in.u8());
      WireReader.require(Addresses.isLower(previous, entry.address), "neighbours out of order");
      WireReader.require(entry.cost > 0, "cost 0");
      entries.add(entry);
      previous = entry.address;
    }
    return new Advert(
        number, (flags & 1) != 0, (flags & 2) != 0, (flags & 4) != 0, sections, entries);
  }

  public WireWriter write(WireWriter out) {
    out.u8(number)
        .u8((sections.size() << 4) | (full ? 1 : 0) | (fromLowest ? 2 : 0) | (toHighest ? 4 : 0));
    sections.forEach((id, bytes) -> out.u8((id << 5) | bytes.length).bytes(bytes));
    for (Entry entry : entries) {
      out.i32(entry.address).u8(entry.cost).u8(entry.heard).u8(entry.mark);
    }
    return out;
  }

  /** Whether this address would be listed here if it were a neighbour of the sender. */
  boolean covers(int address) {
    if (entries.isEmpty()) {
      return fromLowest && toHighest;
    }
    return (fromLowest || !Addresses.isLower(address, entries.get(0).address))
        && (toHighest || !Addresses.isLower(entries.get(entries.size() - 1).address, address));
  }

  static @Nullable Entry find(List<Entry> entries, int address) {
    for (Entry entry : entries) {
      if (entry.address == address) {
        return entry;
      }
    }
    return null;
  }
}
