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
 */
record Receipt(int stream, int asked, List<Ranges.Range> ranges) {
  static Receipt read(WireReader in) {
    Receipt receipt = new Receipt(in.i32(), in.varint(), new ArrayList<>());
    for (int below = receipt.asked; in.remaining() > Seal.BYTES; ) {
      int last = below - in.varint();
      int length = in.varint();
      WireReader.require(last >= length && receipt.ranges.size() < Ranges.CAPACITY, "bad range");
      below = last - length;
      receipt.ranges.add(new Ranges.Range(below, last));
    }
    in.bytes(Seal.BYTES);
    return receipt;
  }

  byte[] toBytes() {
    WireWriter out = new WireWriter().i32(stream).varint(asked);
    int below = asked;
    for (Ranges.Range range : ranges) {
      out.varint((long) below - range.last()).varint((long) range.last() - range.first());
      below = range.first();
    }
    return out.bytes(Seal.none()).toBytes();
  }

  boolean covers(int sequence) {
    return ranges.stream().anyMatch(range -> range.first() <= sequence && sequence <= range.last());
  }
}
