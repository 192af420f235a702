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
 * The body of a beacon.
 *
 * <p>The entries are sorted by address and complete within the range that they span. A list too
 * long for one beacon goes out in turns.
 *
 * @param number counts the beacons on one radio, so that gaps show loss
 * @param crowd how many nodes the sender hears on this radio
 * @param full the sender takes no more neighbours that can do without it
 * @param leaf the sender is a leaf, and asks who would be its host
 * @param fromLowest the range starts at the lowest address, not at the first entry
 * @param toHighest the range ends at the highest address, not at the last entry
 * @param sections each protocol's variables, by {@link Advertiser#section}
 */
public record Advert(
    int number,
    int crowd,
    boolean full,
    boolean leaf,
    boolean fromLowest,
    boolean toHighest,
    Map<Integer, byte[]> sections,
    List<Entry> entries) {
  static final int HEAD_BYTES = 3;
  static final int ENTRY_BYTES = 7;
  private static final int MAX_SECTION_BYTES = 31;
  private static final int FULL = 1;
  private static final int FROM_LOWEST = 2;
  private static final int TO_HIGHEST = 4;
  private static final int LEAF = 8;

  /**
   * One of the sender's neighbours.
   *
   * @param heard the share of that neighbour's frames that the sender expects to hear, out of 255
   * @param mark the c-DAG's acknowledgement to that neighbour
   */
  public record Entry(int address, int cost, int heard, int mark) {}

  public static Advert read(WireReader in) {
    int number = in.u8();
    int crowd = in.u8();
    int flags = in.u8();
    Map<Integer, byte[]> sections = new TreeMap<>();
    for (int left = flags >>> 4; left > 0; left--) {
      readSection(in, sections);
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
        number,
        crowd,
        (flags & FULL) != 0,
        (flags & LEAF) != 0,
        (flags & FROM_LOWEST) != 0,
        (flags & TO_HIGHEST) != 0,
        sections,
        entries);
  }

  static void readSection(WireReader in, Map<Integer, byte[]> into) {
    int head = in.u8();
    into.put(head >>> 5, in.bytes(head & MAX_SECTION_BYTES));
  }

  static WireWriter writeSections(Map<Integer, byte[]> sections, WireWriter out) {
    sections.forEach((id, bytes) -> out.u8((id << 5) | bytes.length).bytes(bytes));
    return out;
  }

  public byte[] toBytes() {
    int flags =
        (full ? FULL : 0)
            | (leaf ? LEAF : 0)
            | (fromLowest ? FROM_LOWEST : 0)
            | (toHighest ? TO_HIGHEST : 0);
    WireWriter out = new WireWriter().u8(number).u8(crowd).u8((sections.size() << 4) | flags);
    writeSections(sections, out);
    for (Entry entry : entries) {
      out.i32(entry.address).u8(entry.cost).u8(entry.heard).u8(entry.mark);
    }
    return out.toBytes();
  }

  /** Whether this address would be listed here if it were a neighbour of the sender. */
  public boolean covers(int address) {
    if (entries.isEmpty()) {
      return fromLowest && toHighest;
    }
    return (fromLowest || !Addresses.isLower(address, entries.get(0).address))
        && (toHighest || !Addresses.isLower(entries.get(entries.size() - 1).address, address));
  }

  /** Whether it shows that the sender has no session with this address. */
  public boolean excludes(int address) {
    return covers(address) && entryFor(address) == null;
  }

  @Nullable Entry entryFor(int address) {
    for (Entry entry : entries) {
      if (entry.address == address) {
        return entry;
      }
    }
    return null;
  }
}
