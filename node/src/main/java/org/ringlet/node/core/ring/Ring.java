package org.ringlet.node.core.ring;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.paths.ShortestPaths;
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
 * <p>When all edges are mutual, the nodes form sorted rings with one left end each. A left end that
 * is not the elected lowest address notifies toward that, which leaves one ring and needs no flood.
 */
public final class Ring implements Router.Listener, Router.Landmarks, LinkListener {
  private static final int RIGHT = 1;

  /** The notification is only a check: whoever it names need not answer if nothing changes. */
  private static final int CHECK = 2;

  private final Context context;
  private final ShortestPaths election;
  private final Router router;
  private final Side left;
  private final Side right;
  private final Twins twins;
  private final List<Runnable> listeners = new ArrayList<>();
  private final Timers.Timer rootSettled;
  private int settledRoot = Addresses.NONE;

  public Ring(
      Context context,
      Link link,
      RouteCache cache,
      ShortestPaths election,
      Runnable onAddressTaken) {
    this.context = context;
    this.election = election;

    this.router = new Router(context, link, cache, this);
    this.left = new Side(context, link, cache, this, Metric.LEFTWARD);
    this.right = new Side(context, link, cache, this, Metric.RIGHTWARD);
    this.rootSettled = context.timers.create(this::onRootSettled);
    link.listen(this);
    router.listen(this);
    this.twins = new Twins(context, router, onAddressTaken);
    router.listen(twins);
    EdgeWatch watch = new EdgeWatch(context, router);
    link.listen(watch);
    router.listen(watch);
    election.listen(() -> rootSettled.after(8 * context.pace.beaconMinUs()));
    cache.onLearnt(
        address -> {
          left.onLearnt(address);
          right.onLearnt(address);
        });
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
  public @Nullable Neighbour towardLowerThan(int address) {
    return election.isCorrect() && Addresses.isLower(election.root(), address)
        ? election.parent()
        : null;
  }

  @Override
  public void onUp(Neighbour neighbour) {
    left.onLearnt(neighbour.address());
    right.onLearnt(neighbour.address());
  }

  /** A new root means that the mesh has split or merged, or that state was corrupt. */
  private void onRootSettled() {
    if (election.isCorrect() && election.root() != settledRoot) {
      settledRoot = election.root();
      left.checkSoon();
      right.checkSoon();
    }
    if (left.isFalseEnd()) {
      left.askSoon();
    }
  }

  void onNeighbourChanged() {
    context.tap.onRingChanged();
    listeners.forEach(Runnable::run);
  }

  private WireWriter body(Side side, int flags) {
    return new WireWriter().u8(flags | (side.equals(right) ? RIGHT : 0)).i32((int) context.bootId);
  }

  void notifyNeighbour(Side side, boolean check) {
    WireWriter body = body(side, check ? CHECK : 0);
    if (check) {
      body.i32(side.neighbour());
    }
    Envelope.Type type =
        side.equals(right) ? Envelope.Type.NOTIFY_RIGHT : Envelope.Type.NOTIFY_LEFT;
    router.send(type, context.address, side.route(), body.toBytes(), null);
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
    if (envelope.type == Envelope.Type.NOTIFY_LEFT || envelope.type == Envelope.Type.NOTIFY_RIGHT) {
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
    boolean expected = (flags & CHECK) != 0 && in.address() == context.address;
    Side side = facing(flags);
    boolean known = side.neighbour() == envelope.origin();
    side.adopt(envelope.wayBack(), boot);
    if (!expected || !known) {
      router.reply(envelope, Envelope.Type.ADOPTED, body(side, 0).toBytes());
    }
  }

  public void corrupt(Noise noise) {
    settledRoot = noise.address();
    left.corrupt(noise);
    right.corrupt(noise);
  }

  /** Sets both edges as if they were confirmed, to plant a false ring. */
  public void plant(Route toLeft, Route toRight) {
    left.plant(toLeft);
    right.plant(toRight);
  }
}
