package org.ringlet.node.core.link;

import java.util.Arrays;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** The way back to where a message came from: each relay's label for the node before it. */
public final class Trail {
  public static final Trail EMPTY = new Trail(new byte[0]);

  private static final int MAX_HOPS = 255;

  private final byte[] labels;

  private Trail(byte[] labels) {
    this.labels = labels;
  }

  /** The first so many of these labels. */
  public static Trail of(byte[] labels, int count) {
    return new Trail(Arrays.copyOf(labels, count));
  }

  public static Trail read(WireReader in) {
    return new Trail(in.bytes(in.u8()));
  }

  public WireWriter write(WireWriter out) {
    return out.u8(labels.length).bytes(labels);
  }

  public boolean isEmpty() {
    return labels.length == 0;
  }

  public boolean isFull() {
    return labels.length >= MAX_HOPS;
  }

  /** With one more hop, from this neighbour to here. */
  public Trail from(Neighbour neighbour) {
    Trail longer = of(labels, labels.length + 1);
    longer.labels[labels.length] = (byte) neighbour.label();
    return longer;
  }

  /** Sends a control message one hop back, with the rest of this trail, which is not empty. */
  public void sendBack(Context context, Link link, Kind kind, Purpose purpose, byte[] body) {
    Neighbour previous = link.neighbour(link.ownerOfLabel(labels[labels.length - 1] & 0xff));
    if (previous == null) {
      context.count(Counter.CONTROL_DROPPED);
    } else {
      WireWriter message = of(labels, labels.length - 1).write(kind.begin(0)).bytes(body);
      link.send(previous, Outgoing.control(context, Priority.ROUTING, purpose, message));
    }
  }
}
