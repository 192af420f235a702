package org.ringlet.node.core.route;

import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** A link that {@code from} found not to work. */
public record Break(int from, int to) {
  public static Break read(WireReader in) {
    return new Break(in.address(), in.address());
  }

  public WireWriter write(WireWriter out) {
    return out.i32(from).i32(to);
  }
}
