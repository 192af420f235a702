package org.ringlet.node.core.datagram;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** One node's copy of a datagram. It ends here in exactly one {@link #finish}. */
public final class Parcel {
  /** In a message's flags: another copy may have been delivered, and the header says since when. */
  private static final int IN_DOUBT = 1;

  private static final int MAX_DOUBT_S = 255;

  public final int origin;

  /** 24 bits that tell this origin's recent datagrams apart. */
  public final int id;

  public final long deadlineUs;
  public final @Nullable Object tag;
  final int port;
  final byte[] payload;

  private final Context context;
  private @Nullable Consumer<Outcome> sender;
  private long doubtSinceUs = Timers.NEVER;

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

  /** Reads the rest of a message. */
  public static Parcel read(Context context, int flags, WireReader in, @Nullable Object tag) {
    int origin = in.address();
    int id = in.u24();
    int port = in.u8();
    int doubtS = (flags & IN_DOUBT) == 0 ? -1 : in.u8();
    WireReader.require(in.remaining() <= Mesh.MAX_PAYLOAD_BYTES, "payload too long");
    Parcel parcel = new Parcel(context, origin, id, port, in.rest(), tag, null);
    if (doubtS >= 0) {
      long agoUs = doubtS * Pace.SECOND_US;
      parcel.doubtSince(
          context.nowUs() - (doubtS < MAX_DOUBT_S ? agoUs : agoUs + context.pace.holdUs()));
    }
    return parcel;
  }

  public int flags() {
    return doubtSinceUs == Timers.NEVER ? 0 : IN_DOUBT;
  }

  public WireWriter write(WireWriter out) {
    out.i32(origin).u24(id).u8(port);
    if (doubtSinceUs != Timers.NEVER) {
      out.u8((int) Math.min(MAX_DOUBT_S, (context.nowUs() - doubtSinceUs) / Pace.SECOND_US));
    }
    return out.bytes(payload);
  }

  /** An earlier try may have got through, at any time since this node took the datagram. */
  public void doubt() {
    doubtSince(deadlineUs - context.pace.holdUs());
  }

  private void doubtSince(long us) {
    doubtSinceUs = Math.min(doubtSinceUs, us);
  }

  /** Whether an earlier boot of this node may have delivered it. */
  boolean predatesBoot() {
    return doubtSinceUs < context.nowUs() - context.uptimeUs();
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
