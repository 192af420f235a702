package org.ringlet.node.core.uplink;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.datagram.Parcel;
import org.ringlet.node.core.datagram.Post;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/** Datagrams for whichever gateway is nearest. */
public final class UplinkDatagrams {
  /** The c-DAG has no loop, except after corruption; this is for then. */
  private static final int MAX_HOPS = 255;

  private final Context context;
  private final Uplink uplink;
  private final Post post;

  public UplinkDatagrams(Context context, Link link, Uplink uplink, Post post) {
    this.context = context;
    this.uplink = uplink;
    this.post = post;
    link.handle(
        Kind.UPLINK,
        (from, flags, body, tag) -> {
          int hopsLeft = body.u8();
          pass(Parcel.read(context, body, 0, tag), hopsLeft);
        });
  }

  public void send(Parcel parcel) {
    pass(parcel, MAX_HOPS);
  }

  private void pass(Parcel parcel, int hopsLeft) {
    if (context.gateway) {
      post.deliver(parcel);
    } else if (hopsLeft == 0) {
      parcel.finish(Outcome.HOP_LIMIT);
    } else {
      uplink.send(new Climb(parcel, hopsLeft - 1));
    }
  }

  private record Climb(Parcel parcel, int hopsLeft) implements Uplink.Cargo {
    @Override
    public int origin() {
      return parcel.origin;
    }

    @Override
    public long deadlineUs() {
      return parcel.deadlineUs;
    }

    @Override
    public @Nullable Object tag() {
      return parcel.tag;
    }

    @Override
    public WireWriter encode() {
      return parcel.write(Kind.UPLINK.begin(0).u8(hopsLeft));
    }

    @Override
    public Purpose purpose() {
      return parcel.port == Ports.REPORT ? Purpose.REPORT : Purpose.DATA;
    }

    @Override
    public void finish(Outcome outcome) {
      parcel.finish(outcome);
    }
  }
}
