package org.ringlet.node.core.reading;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Which readings of a stream are settled: all below {@code floor}, and those above it whose bit is
 * set. It is both what a gateway stores and what it sends back.
 */
record Receipt(int stream, int floor, int bits) {
  /** How far above its oldest unsettled reading a node may send. */
  static final int SPAN = 28;

  static Receipt read(WireReader in) {
    return new Receipt(in.i32(), in.varint(), in.varint());
  }

  WireWriter write(WireWriter out) {
    return out.i32(stream).varint(floor).varint(bits);
  }

  boolean covers(int sequence) {
    return sequence < floor
        || (sequence - floor < SPAN && ((bits >>> (sequence - floor)) & 1) != 0);
  }

  /** With all below {@code oldest} settled, as the node says, at this gateway or another. */
  Receipt from(int oldest) {
    int rise = Math.max(0, oldest - floor);
    return new Receipt(stream, floor + rise, rise < SPAN ? bits >>> rise : 0);
  }

  Receipt with(int sequence) {
    int all = bits | (1 << (sequence - floor));
    int run = Integer.numberOfTrailingZeros(~all);
    return new Receipt(stream, floor + run, all >>> run);
  }
}
