package org.ringlet.node.core.leaf;

import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;

/** Takes leaves' {@linkplain CheckIn check-ins} at a gateway, and their ways at an anchor. */
public final class LeafRegistry implements Router.Listener {
  private static final int MAX_AWAITED = 2048;

  private final Context context;
  private final Link link;
  private final Router router;
  private final Consumer<Datagram> reports;
  private final BiConsumer<Integer, Trail> onCheckIn;

  /** A leaf for which something waits, with its check-in if it is being kept awake. */
  private record Awaited(@Nullable Envelope checkIn) {}

  private final RecentMap<Integer, Awaited> awaited = new RecentMap<>(MAX_AWAITED);

  /** What {@code onCheckIn} sends on a leaf's trail arrives before the leaf is released. */
  public LeafRegistry(
      Context context,
      Link link,
      Router router,
      Consumer<Datagram> reports,
      BiConsumer<Integer, Trail> onCheckIn) {
    this.onCheckIn = onCheckIn;
    this.context = context;
    this.link = link;
    this.router = router;
    this.reports = reports;
    if (!context.leaf) {
      router.listen(this);
      link.handle(Kind.CHECKED_IN, (from, flags, in, tag) -> pass(Trail.read(in), in.rest()));
    }
  }

  /**
   * Says whether something waits here for a leaf. While it does, the leaf is kept awake after its
   * report, for as long as its own limit allows.
   */
  public void setWaiting(int leaf, boolean waiting) {
    Awaited kept = awaited.get(leaf);
    if (waiting && kept == null) {
      awaited.put(leaf, new Awaited(null));
    } else if (!waiting && kept != null) {
      awaited.remove(leaf);
      if (kept.checkIn != null) {
        answer(kept.checkIn, 0);
      }
    }
  }

  @Override
  public void onArrived(Envelope envelope) {
    if (!envelope.isFromLeaf()) {
      return;
    }
    if (envelope.type == Envelope.Type.ANCHOR) {
      router.learnLeaf(envelope);
    } else if (envelope.type == Envelope.Type.CHECK_IN && context.gateway) {
      int leaf = envelope.origin();
      router.learnLeaf(envelope);
      Datagram report = new Datagram(new Address(leaf), Ports.REPORT, envelope.body().rest());
      context.guard(() -> reports.accept(report));
      onCheckIn.accept(leaf, envelope.trail());
      boolean wait = awaited.get(leaf) != null;
      if (wait) {
        awaited.put(leaf, new Awaited(envelope));
      }
      answer(envelope, wait ? CheckIn.WAIT : 0);
    }
  }

  private void answer(Envelope checkIn, int flags) {
    pass(checkIn.trail(), new byte[] {(byte) flags});
  }

  private void pass(Trail back, byte[] answer) {
    WireReader.require(!back.isEmpty(), "an answer for a leaf");
    back.sendBack(context, link, Kind.CHECKED_IN, Purpose.REPORT, answer);
  }
}
