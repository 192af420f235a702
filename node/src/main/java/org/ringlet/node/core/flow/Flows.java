package org.ringlet.node.core.flow;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.delivery.Packet;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.route.Break;
import org.ringlet.node.core.route.Flow;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Forwards datagrams by labels, one byte for each relay. A relay overwrites its label with the one
 * for the way back, so an error finds the source with no addresses and no state.
 */
final class Flows {
  /** Takes over a datagram whose flow has broken here. */
  @FunctionalInterface
  interface Rescue {
    void resend(int to, Packet packet);
  }

  private final Context context;
  private final Link link;
  private final RouteCache cache;
  private final Router router;
  private final Delivery delivery;
  private final Rescue rescue;

  Flows(
      Context context,
      Link link,
      RouteCache cache,
      Router router,
      Delivery delivery,
      Rescue rescue) {
    this.context = context;
    this.link = link;
    this.cache = cache;
    this.router = router;
    this.delivery = delivery;
    this.rescue = rescue;
    link.handle(Kind.FLOW, this::onDatagram);
    link.handle(Kind.FLOW_ERROR, (from, flags, body, tag) -> onError(Trail.read(body), body));
  }

  /** Returns false, and forgets the flow, if its first hop is no good. */
  boolean send(Flow flow, Packet packet) {
    int to = flow.route.last();
    Neighbour next = link.neighbour(flow.route.node(1));
    if (next == null || (next.isSuspect() && hasWayRound(to))) {
      cache.removeFlow(to);
      return false;
    }
    link.send(next, new Hop(next, to, packet, flow.labels, 0));
    return true;
  }

  private void onDatagram(Neighbour from, int flags, WireReader in, @Nullable Object tag) {
    byte[] labels = in.bytes(in.u8());
    int used = in.u8();
    int to = in.address();
    Packet packet = Packet.read(context, in, 0, tag);
    WireReader.require(used <= labels.length && labels.length < 255, "past the route's end");
    if (to == context.address) {
      packet.doubtAge(used + 1);
      delivery.deliver(packet);
      return;
    }
    int owner = used < labels.length ? link.ownerOfLabel(labels[used] & 0xff) : Addresses.NONE;
    Neighbour next = link.neighbour(owner);
    if (next == null) {
      fail(to, packet, Trail.of(labels, used).from(from), owner);
      return;
    }
    labels[used] = (byte) from.label();
    Hop hop = new Hop(next, to, packet, labels, used + 1);
    if (next.isSuspect() && hop.hasOtherWay()) {
      hop.onReturned(false);
    } else {
      link.send(next, hop);
    }
  }

  private boolean hasWayRound(int to) {
    Route route = cache.routeTo(to);
    Neighbour next = route == null ? null : link.neighbour(route.node(1));
    return next != null && !next.isSuspect();
  }

  private void fail(int to, Packet packet, Trail back, int lostNeighbour) {
    context.count(Counter.ROUTES_REPAIRED);
    byte[] error = new WireWriter().i32(to).i32(context.address).i32(lostNeighbour).toBytes();
    onError(back, new WireReader(error));
    rescue.resend(to, packet);
  }

  private void onError(Trail back, WireReader in) {
    byte[] error = in.rest();
    WireReader fields = new WireReader(error);
    int to = fields.address();
    Break broken = new Break(fields.address(), fields.i32());
    if (broken.to() != Addresses.NONE) {
      router.forget(broken);
    }
    if (back.isEmpty()) {
      cache.removeFlow(to);
    } else {
      back.sendBack(context, link, Kind.FLOW_ERROR, Purpose.DATA, error);
    }
  }

  private final class Hop extends Outgoing {
    private final Neighbour next;
    private final int to;
    private final Packet packet;
    private final byte[] labels;
    private final int used;

    Hop(Neighbour next, int to, Packet packet, byte[] labels, int used) {
      super(Priority.DATA, packet.purpose(), packet.origin(), packet.deadlineUs(), packet.tag());
      this.next = next;
      this.to = to;
      this.packet = packet;
      this.labels = labels;
      this.used = used;
    }

    @Override
    protected WireWriter encode() {
      WireWriter out = Kind.FLOW.begin(0);
      return packet.write(out.u8(labels.length).bytes(labels).u8(used).i32(to));
    }

    @Override
    protected int headerBytes() {
      return 2 + labels.length + Integer.BYTES + Packet.HEADER_BYTES;
    }

    @Override
    protected boolean hasOtherWay() {
      return hasWayRound(to);
    }

    @Override
    protected void onAcknowledged() {
      packet.finish(Outcome.FORWARDED);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {

      if (next.isUp()) {
        rescue.resend(to, packet); // Only suspect: the source keeps its route for now.
      } else {
        fail(to, packet, Trail.of(labels, used), next.address());
      }
    }

    @Override
    protected void onDropped(Outcome cause) {
      packet.finish(cause);
    }
  }
}
