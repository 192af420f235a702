package org.ringlet.node.core.datagram;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One node's copy of a datagram. It ends here in exactly one {@link #finish}.
 *
 * <p>Any relay that misses an acknowledgement may send a second copy, and a destination forgets
 * what it has delivered when it restarts. So a datagram carries the time since it first left its
 * origin, and a node delivers none that left before the node's own boot.
 */
public final class Parcel {

  public final int origin;

  /** 24 bits that tell this origin's recent datagrams apart. */
  public final int id;

  public final long deadlineUs;
  public final @Nullable Object tag;
  public final int port;
  final byte[] payload;

  private final Context context;
  private @Nullable Consumer<Outcome> sender;
  private long leftUs = Timers.NEVER;

  Parcel(
      Context context,
      int origin,
      int id,
      int port,
      byte[] payload,
      @Nullable Object tag,
      @Nullable Consumer<Outcome> sender) {
    this.context = context;
    this.origin = origin;
    this.id = id;
    this.port = port;
    this.payload = payload;
    this.tag = tag;
    this.sender = sender;
    this.deadlineUs = context.nowUs() + context.pace.holdUs();
  }

  /** Reads the rest of a message that has itself been under way for so long. */
  public static Parcel read(Context context, WireReader in, long underWayUs, @Nullable Object tag) {
    int origin = in.address();
    int id = in.u24();
    int port = in.u8();
    long ageUs = Age.decodeUs(in.u8()) + underWayUs;
    WireReader.require(in.remaining() <= Mesh.MAX_PAYLOAD_BYTES, "payload too long");
    Parcel parcel = new Parcel(context, origin, id, port, in.rest(), tag, null);
    parcel.leftUs = context.nowUs() - ageUs;
    return parcel;
  }

  public WireWriter write(WireWriter out) {
    leftUs = Math.min(leftUs, context.nowUs());
    return out.i32(origin).u24(id).u8(port).u8(Age.encode(context.nowUs() - leftUs)).bytes(payload);
  }

  public boolean hasLeft() {
    return leftUs != Timers.NEVER;
  }

  /** Every copy that left is known to have come to nothing. */
  public void restartAge() {
    leftUs = Timers.NEVER;
  }

  public boolean leftBefore(long us) {
    return leftUs < us;
  }

  /** Ends it unless its sender has had an outcome. */
  public void expireIfAwaited() {
    if (sender != null) {
      finish(Outcome.EXPIRED);
    }
  }

  public long key() {
    return key(origin, id);
  }

  public static long key(int origin, int id) {
    return ((long) origin << 32) | id;
  }

  /** Counts a drop, if it is one, and tells the sender if that is on this node. */
  public void finish(Outcome outcome) {
    if (outcome.isDrop()) {
      context.dropped(tag, outcome);
    }
    report(outcome);
  }

  /** Tells the sender what another node has decided, and counted. */
  public void report(Outcome outcome) {
    Consumer<Outcome> waiting = sender;
    sender = null;
    if (waiting != null) {
      context.guard(() -> waiting.accept(outcome));
    }
  }
}
