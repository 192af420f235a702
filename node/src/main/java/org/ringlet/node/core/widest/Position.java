package org.ringlet.node.core.widest;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Where a node stands in the tree: the paper's f, d and ts.
 *
 * @param hops {@link #DETACHED} for a node without a parent that is not the root
 */
record Position(int flowBps, int hops, int timestamp) {
  static final int DETACHED = 255;
  static final int ROOT_FLOW = Integer.MAX_VALUE;

  /** Only corruption gets here. Waves then stop, and the count of hops alone breaks loops. */
  static final int LAST_TIMESTAMP = Integer.MAX_VALUE - 2;

  static Position detached(int timestamp) {
    return new Position(0, DETACHED, timestamp);
  }

  static Position read(WireReader in) {
    return new Position(in.varint(), in.u8(), Math.min(in.varint(), LAST_TIMESTAMP));
  }

  WireWriter write(WireWriter out) {
    return out.varint(flowBps).u8(hops).varint(timestamp);
  }

  boolean isAttached() {
    return hops < DETACHED;
  }

  /** Where a child would stand. Hops that run out detach it, which ends any loop quickly. */
  Position through(long capacityBps) {
    return hops + 1 >= DETACHED
        ? detached(timestamp)
        : new Position((int) Math.min(flowBps, capacityBps), hops + 1, timestamp);
  }

  boolean isBetterThan(Position other) {
    return flowBps > other.flowBps || (flowBps == other.flowBps && hops < other.hops);
  }
}
