package org.ringlet.node.core.ring;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.route.Break;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Metric;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Keeps routes to the next lower and the next higher address.
 *
 * <p>A node notifies the nearest address that it knows on each side. Each relay that knows one in
 * between delegates the edge to that, so the notification ends at the best neighbour that the
 * mesh's caches can find. That node adopts the sender, acknowledges, and tears down the edge that
 * it has replaced, whose other end then notifies in turn. Distances wrap round, so the two ends of
 * the line find each other in the same way.
 *
 * <p>That alone can end in several sorted rings. Some physical link then joins two of them, so each
 * link is an edge to be linearized too: a node <em>probes</em> it when it is new, and all its links
 * in turn from time to time. See {@link Linearization}.
 */
public final class Ring implements Router.Listener, Router.RingRoutes, LinkListener {
  private static final int RIGHT = 1;

  /** The notification is only a check: whoever it names need not answer if nothing changes. */
  private static final int CHECK = 2;

  /**
   * The probe may follow inner edges. One on a new link does not: caches know nothing yet of the
   * other side, so inner edges stay within one ring.
   */
  private static final int SAMPLES = 4;

  /** One delegation in so many follows the inner edge. */
  private static final int INNER_ODDS = 4;

  /** A probe costs as much as a few checks, so it is rarer. */
  private static final int CHECKS_PER_PROBE = 6;

  private final Context context;
  private final Link link;
  private final Router router;
  private final Router.Hints hints;
  private final Side left;
  private final Side right;
  private final Twins twins;
  private final List<Runnable> listeners = new ArrayList<>();
  private final Timers.Timer nextProbe;
  private final Timers.Timer newLinkProbe;
  private final Set<Neighbour> newLinks = new LinkedHashSet<>();
  private int probes;

  public Ring(
      Context context, Link link, RouteCache cache, Router.Hints hints, Runnable onAddressTaken) {
    this.context = context;
    this.link = link;
    this.hints = hints;
    this.router = new Router(context, link, cache, this, hints);
    this.left = new Side(context, link, cache, this, Metric.LEFTWARD);
    this.right = new Side(context, link, cache, this, Metric.RIGHTWARD);
    this.nextProbe = context.timers.create(this::probeNextLink);
    this.newLinkProbe = context.timers.create(this::probeNewLink);
    this.twins = new Twins(context, link, router, onAddressTaken);
    if (context.leaf) {
      return; // It uses the router, but is not on the ring.
    }
    link.listen(this);
    router.listen(this);
    router.listen(twins);
    EdgeWatch watch = new EdgeWatch(context, router);
    link.listen(watch);
    router.listen(watch);
    cache.onLearnt(
        address -> {
          left.onLearnt(address);
          right.onLearnt(address);
        });
    nextProbe.after(probePeriodUs() / 4 + context.random.nextLong(probePeriodUs()));
  }

  public Router router() {
    return router;
  }

  /** The listener runs after a ring neighbour has changed. */
  public void listen(Runnable listener) {
    listeners.add(listener);
  }

  public int left() {
    return left.neighbour();
  }

  public int right() {
    return right.neighbour();
  }

  @Override
  public List<Route> ringRoutes() {
    Route toLeft = left.route();
    Route toRight = right.route();
    if (toLeft == null) {
      return toRight == null ? List.of() : List.of(toRight);
    }
    return toRight == null ? List.of(toLeft) : List.of(toLeft, toRight);
  }

  @Override
  public void onUp(Neighbour neighbour) {
    // While this node has no ring, its first notifications do the same job.
    if (left() != Addresses.NONE || right() != Addresses.NONE) {
      newLinks.add(neighbour);
      newLinkProbe.within(context.jitter(context.meshPace().beaconGraceUs()));
    }
    left.onLearnt(neighbour.address());
    right.onLearnt(neighbour.address());
  }

  @Override
  public void onDown(Neighbour neighbour) {
    newLinks.remove(neighbour);
  }

  private void probeNewLink() {
    if (!newLinks.isEmpty()) {
      Neighbour first = newLinks.iterator().next();
      newLinks.remove(first);
      probe(first, 0);
      newLinkProbe.after(context.jitter(context.meshPace().beaconGraceUs()));
    }
  }

  private long probePeriodUs() {
    return CHECKS_PER_PROBE * Side.periodUs(context.meshPace());
  }

  private void probeNextLink() {
    nextProbe.after(context.jitter(probePeriodUs()));
    List<Neighbour> neighbours = link.neighbours();
    if (!neighbours.isEmpty() && !mustYield()) {
      probe(neighbours.get(Math.floorMod(probes++, neighbours.size())), SAMPLES);
    }
  }

  private void probe(Neighbour neighbour, int flags) {
    probe(Route.link(context.address, neighbour.address(), neighbour.cost()), flags);
  }

  private void probe(Route edge, int flags) {
    boolean rightward = Linearization.sideOf(context.address, edge.last()) == Metric.RIGHTWARD;
    Side side = rightward ? right : left;
    if (edge.last() != side.neighbour()) {
      router.send(
          rightward ? Envelope.Type.PROBE_RIGHT : Envelope.Type.PROBE_LEFT,
          context.address,
          edge,
          body(side, CHECK | flags).i32(side.neighbour()).toBytes(),
          null);
    }
  }

  private void onProbe(Envelope probe, WireReader in) {
    Metric side = probe.type == Envelope.Type.PROBE_RIGHT ? Metric.RIGHTWARD : Metric.LEFTWARD;
    Route onward = router.routeToNearest(side, probe.origin());
    int nearest = onward == null ? Addresses.NONE : onward.last();
    boolean inner = (probe.body().u8() & SAMPLES) != 0 && context.random.nextInt(INNER_ODDS) == 0;
    switch (Linearization.step(side, probe.origin(), context.address, nearest, inner)) {
      case ADOPT -> onNotified(probe, in);
      case FOLLOW_OUTER -> router.forward(probe, Objects.requireNonNull(onward));
      case FOLLOW_INNER -> probe(Objects.requireNonNull(onward), SAMPLES);
    }
  }

  /** Under a tight duty cycle, what the ring sends would be taken from the readings. */
  boolean mustYield() {
    return context.meshPace().isTight() && hints.readingsWait().getAsBoolean();
  }

  void onNeighbourChanged() {
    context.tap.onRingChanged();
    listeners.forEach(Runnable::run);
  }

  private WireWriter body(Side side, int flags) {
    return new WireWriter().u8(flags | (side.equals(right) ? RIGHT : 0)).i32((int) context.bootId);
  }

  /**
   * With {@code viaGateway} it first goes to a gateway, if there is one, whose cache is fullest.
   */
  void notifyNeighbour(Side side, boolean check, boolean viaGateway) {
    WireWriter body = body(side, check ? CHECK : 0);
    if (check) {
      body.i32(side.neighbour());
    }
    Envelope.Type type =
        side.equals(right) ? Envelope.Type.NOTIFY_RIGHT : Envelope.Type.NOTIFY_LEFT;
    int options = viaGateway ? Envelope.VIA_GATEWAY : 0;
    router.send(type, context.address, side.route(), options, body.toBytes(), null);
  }

  static boolean isNotification(Envelope envelope) {
    return envelope.type == Envelope.Type.NOTIFY_LEFT
        || envelope.type == Envelope.Type.NOTIFY_RIGHT;
  }

  /** The low half of the boot id of a notification's origin. */
  static int bootOf(Envelope notification) {
    WireReader in = notification.body();
    in.u8();
    return in.i32();
  }

  static boolean isCheck(Envelope envelope) {
    return envelope.type == Envelope.Type.NOTIFY_RIGHT && (envelope.body().u8() & CHECK) != 0;
  }

  void tearDown(Side side, Route route) {
    router.send(Envelope.Type.TEAR_DOWN, route.last(), route, body(side, 0).toBytes(), null);
  }

  void onTwoBoots(Route first, Route second) {
    twins.inquire(first, second);
  }

  @Override
  public void onBreak(Break broken) {
    left.onBreak(broken);
    right.onBreak(broken);
  }

  @Override
  public void onArrived(Envelope envelope) {
    if (envelope.type == Envelope.Type.OPEN && envelope.goal != context.address) {
      // Either the address does not exist, or the edge that spans it is wrong.
      (envelope.goal - context.address > 0 ? right : left).onDeadEnd();
    }
    if (envelope.origin() == context.address) {
      return;
    }
    WireReader in = envelope.body();
    if (envelope.type.isProbe()) {
      onProbe(envelope, in);
    } else if (isNotification(envelope)) {
      onNotified(envelope, in);
    } else if (envelope.goal == context.address) {
      switch (envelope.type) {
        case ADOPTED -> facing(in.u8()).onAdopted(envelope.wayBack(), in.i32());
        case TEAR_DOWN -> facing(in.u8()).onTornDown(envelope.origin());
        case BROKEN -> {
          int named = in.remaining() > 0 ? in.address() : Addresses.NONE;
          left.onEdgeBroken(named);
          right.onEdgeBroken(named);
        }
        default -> {}
      }
    }
  }

  private Side facing(int flags) {
    return (flags & RIGHT) != 0 ? left : right;
  }

  private void onNotified(Envelope envelope, WireReader in) {
    int flags = in.u8();
    int boot = in.i32();
    boolean expected = (flags & CHECK) != 0 && in.i32() == context.address;
    Side side = facing(flags);
    boolean known = side.neighbour() == envelope.origin();
    if (expected && known && envelope.type.isProbe()) {
      return; // It came a long way round, so the route that the edge has is the better one.
    }
    side.adopt(envelope.wayBack(), boot);
    if (!expected || !known) {
      router.reply(envelope, Envelope.Type.ADOPTED, body(side, 0).toBytes());
    }
  }

  public void corrupt(Noise noise) {
    if (context.leaf) {
      return;
    }
    probes = noise.random().nextInt();
    newLinks.clear();
    left.corrupt(noise);
    right.corrupt(noise);
  }

  /** Sets both edges as if they were confirmed, to plant a false ring. */
  public void plant(Route toLeft, Route toRight) {
    left.plant(toLeft);
    right.plant(toRight);
  }
}
