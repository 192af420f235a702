package org.ringlet.node.core.reading;

import java.util.ArrayList;
import java.util.List;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A gateway's answer to an origin that has asked: which readings of a stream it has.
 *
 * @param stream the low half of the stream's id
 * @param asked the last reading that was asked about
 * @param ranges none is above {@code asked}; the highest comes first
 * @param deferred the gateway also has all the others that were asked about, but not yet on its
 *     card, so the origin is to keep them and ask again
 */
record Receipt(int stream, int asked, List<Ranges.Range> ranges, boolean deferred) {
  private static final int DEFERRED = 1;

  static Receipt read(WireReader in) {
    int stream = in.i32();
    int asked = in.varint();
    List<Ranges.Range> ranges = new ArrayList<>();
    // A range has two bytes or more, so a single one at the end is the mark.
    for (int below = asked; in.remaining() > 1; ) {
      int last = below - in.varint();
      int length = in.varint();
      WireReader.require(last >= length && ranges.size() < Ranges.CAPACITY, "bad range");
      below = last - length;
      ranges.add(new Ranges.Range(below, last));
    }
    boolean deferred = in.remaining() > 0;
    WireReader.require(!deferred || in.u8() == DEFERRED, "unknown mark");
    return new Receipt(stream, asked, ranges, deferred);
  }

  byte[] toBytes() {
    WireWriter out = new WireWriter().i32(stream).varint(asked);
    int below = asked;
    for (Ranges.Range range : ranges) {
      out.varint((long) below - range.last()).varint((long) range.last() - range.first());
      below = range.first();
    }
    if (deferred) {
      out.u8(DEFERRED);
    }
    return out.toBytes();
  }

  boolean covers(int sequence) {
    return ranges.stream().anyMatch(range -> range.first() <= sequence && sequence <= range.last());
  }
}
