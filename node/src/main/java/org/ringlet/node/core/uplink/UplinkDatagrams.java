package org.ringlet.node.core.uplink;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.delivery.Packet;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/** Datagrams for whichever gateway is nearest. */
public final class UplinkDatagrams {
  private final Context context;
  private final Uplink uplink;
  private final Delivery delivery;

  public UplinkDatagrams(Context context, Link link, Uplink uplink, Delivery delivery) {
    this.context = context;
    this.uplink = uplink;
    this.delivery = delivery;
    link.handle(
        Kind.UPLINK,
        (from, flags, body, tag) -> {
          int hopsLeft = body.u8();
          pass(Packet.read(context, body, 0, tag), hopsLeft);
        });
  }

  public void send(Packet packet) {
    pass(packet, Uplink.MAX_HOPS);
  }

  private void pass(Packet packet, int hopsLeft) {
    if (context.gateway) {
      packet.doubtAge(Uplink.MAX_HOPS - hopsLeft);
      delivery.deliver(packet);
    } else if (hopsLeft == 0) {
      packet.finish(Outcome.HOP_LIMIT);
    } else {
      uplink.send(new Ascent(packet, hopsLeft - 1));
    }
  }

  private record Ascent(Packet packet, int hopsLeft) implements Uplink.Forwardable {
    @Override
    public int origin() {
      return packet.origin();
    }

    @Override
    public long deadlineUs() {
      return packet.deadlineUs();
    }

    @Override
    public @Nullable Object tag() {
      return packet.tag();
    }

    @Override
    public WireWriter encode() {
      return packet.write(Kind.UPLINK.begin(0).u8(hopsLeft));
    }

    @Override
    public int headerBytes() {
      return 1 + Packet.HEADER_BYTES;
    }

    @Override
    public Purpose purpose() {
      return packet.purpose();
    }

    @Override
    public void finish(Outcome outcome) {
      packet.finish(outcome);
    }
  }
}
