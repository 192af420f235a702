package org.ringlet.node.core.route;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Moves envelopes by SSR's greedy rule. Each relay learns the route so far, steers for a node
 * nearer to the goal if it knows one, shortens the plan if it can, and repairs it where it breaks.
 *
 * <p>Every change of plan is strict progress: a target nearer to the goal, a lower cost to the same
 * target, or a link struck out.
 */
public final class Router implements LinkListener {
  /** What the ring and the flows want to know. */
  public interface Listener {
    /** The envelope is at its goal, or at the node that knows of none nearer. */
    default void onArrived(Envelope envelope) {}

    /** The envelope has come from a neighbour, and no corner has been cut off its route yet. */
    default void onReceived(Envelope envelope) {}

    default void onRelayed(Envelope envelope) {}

    default void onBreak(Break broken) {}

    default void onFlowLost(Route route, Break broken) {}
  }

  /** What the ring adds to the cache. */
  public interface RingRoutes {
    /** The routes to the ring neighbours, which make greedy routing certain to arrive. */
    List<Route> ringRoutes();
  }

  /** Asks for a session with a node that a route of this cost comes from. */
  @FunctionalInterface
  public interface Shortcuts {
    /** Says whether there will soon be one. */
    boolean seek(int address, int costRound);
  }

  /**
   * Ways to save airtime, on which nothing depends.
   *
   * @param towardGateway the next hop for an origin, or null at a gateway and without one
   * @param readingsWait whether readings are short of airtime on their way from here
   */
  public record Hints(
      IntFunction<@Nullable Neighbour> towardGateway,
      Shortcuts shortcuts,
      BooleanSupplier readingsWait) {}

  private static final byte[] NO_BODY = {};

  /** After so many, an envelope's origin has asked again, and it would only add to a jam. */
  private static final int USEFUL_ANSWER_TIMES = 4;

  private final Context context;
  private final Link link;
  private final RouteCache cache;
  private final RingRoutes ring;
  private final Hints hints;
  private final LeafRoutes leaves;
  private final List<Listener> listeners = new ArrayList<>();
  private final Route here;

  public Router(Context context, Link link, RouteCache cache, RingRoutes ring, Hints hints) {
    this.context = context;
    this.link = link;
    this.cache = cache;
    this.ring = ring;
    this.hints = hints;
    this.leaves = new LeafRoutes(context, link, cache);
    this.here = Route.at(context.address);
    link.listen(this);
    link.handle(
        Kind.ENVELOPE,
        (from, flags, body, tag) ->
            receive(from, Envelope.read(flags, body, tag, context.nowUs())));
  }

  public void listen(Listener listener) {
    listeners.add(listener);
  }

  /** Sends an envelope, starting on the plan if there is one. */
  public void send(
      Envelope.Type type, int goal, @Nullable Route plan, byte[] body, @Nullable Object tag) {
    send(type, goal, plan, 0, body, tag);
  }

  public void send(
      Envelope.Type type,
      int goal,
      @Nullable Route plan,
      int options,
      byte[] body,
      @Nullable Object tag) {
    route(create(type, goal, options, plan == null ? here : plan, body, tag));
  }

  private Envelope create(
      Envelope.Type type, int goal, int options, Route plan, byte[] body, @Nullable Object tag) {
    Envelope envelope = new Envelope(type, goal, options, plan, body, tag, context.nowUs());
    envelope.fromLeaf = context.leaf;
    return envelope;
  }

  /** Keeps the way back of an envelope from a leaf, for whatever else comes here for that leaf. */
  public void learnLeaf(Envelope fromLeaf) {
    leaves.learn(fromLeaf.wayBack());
  }

  /** Sends on an envelope that has arrived here, with a new plan. */
  public void forward(Envelope envelope, Route plan) {
    envelope.plan = plan;
    route(envelope);
  }

  /** To the known node that is nearest to an address on one side, if that is nearer than this. */
  public @Nullable Route routeToNearest(Metric side, int address) {
    return nearest(side, address, side.distance(address, context.address), false);
  }

  /** Sends an envelope along exactly this route, with news of a break if there is any. */
  public void sendStrictly(Envelope.Type type, Route route, @Nullable Break broken, byte[] body) {
    Envelope envelope = create(type, route.last(), Envelope.STRICT, route, body, null);
    if (broken != null) {
      envelope.addBreak(broken);
    }
    route(envelope);
  }

  /** Answers an envelope. The breaks that it met go back with the answer. */
  public void reply(Envelope to, Envelope.Type type, byte[] body) {
    int options = to.options & (Envelope.FORKED | Envelope.BUSY_FLOW | Envelope.SHORTCUT_COMING);
    Envelope answer = create(type, to.origin(), options, to.wayBack(), body, null);
    answer.breaks.addAll(to.breaks);
    route(answer);
  }

  @Override
  public void onDown(Neighbour neighbour) {
    forget(new Break(context.address, neighbour.address()));
  }

  /** Takes news of a break. About its own links a node believes only itself. */
  public void forget(Break broken) {
    if ((broken.from() == context.address && link.neighbour(broken.to()) != null)
        || (broken.to() == context.address && link.neighbour(broken.from()) != null)) {
      return;
    }
    leaves.forget(broken);
    cache.forget(broken, route -> listeners.forEach(each -> each.onFlowLost(route, broken)));
    listeners.forEach(listener -> listener.onBreak(broken));
  }

  private void receive(Neighbour from, Envelope envelope) {
    Route travelled = envelope.travelled;
    WireReader.require(
        travelled.last() == context.address
            && travelled.node(travelled.hops() - 1) == from.address(),
        "not sent this way");
    WireReader.require(
        !from.isLeaf() || (envelope.fromLeaf && travelled.hops() == 1), "relayed by a leaf");
    if (context.leaf && envelope.goal != context.address) {
      context.count(Counter.CONTROL_DROPPED); // Its sender knew this node before it became one.
      return;
    }
    envelope.breaks.forEach(this::forget);
    envelope.labels[travelled.hops()] = (byte) from.label();
    listeners.forEach(listener -> listener.onReceived(envelope));
    cutCorners(envelope);
    if (envelope.type == Envelope.Type.OPEN && envelope.has(Envelope.BUSY_FLOW)) {
      seekShortcut(envelope);
    }
    Route back = envelope.wayBack();
    if (envelope.fromLeaf) {
      cache.learn(back.slice(0, Math.max(0, back.hops() - 1)));
    } else {
      leaves.onRelay(envelope.origin());
      cache.learn(back);
    }
    route(envelope);
  }

  /** Drops from the travelled route what lies between an earlier visit or neighbour and here. */
  private void cutCorners(Envelope envelope) {
    Route travelled = envelope.travelled;
    int visit = travelled.indexOf(context.address);
    if (visit < travelled.hops()) {
      envelope.travelled = travelled.slice(0, visit);
      return;
    }
    int rest = travelled.cost();
    for (int i = 0; i < travelled.hops() - 1; rest -= travelled.costInto(++i)) {
      Neighbour earlier = link.neighbour(travelled.node(i));
      if (earlier != null && !earlier.isSuspect() && earlier.cost() < rest) {
        envelope.travelled =
            travelled
                .slice(0, i)
                .then(Route.link(earlier.address(), context.address, earlier.cost()));
        envelope.labels[i + 1] = (byte) earlier.label();
        return;
      }
    }
  }

  private void seekShortcut(Envelope envelope) {
    Route travelled = envelope.travelled;
    int rest = travelled.cost();
    for (int i = 0; i < travelled.hops() - 1; rest -= travelled.costInto(++i)) {
      if (hints.shortcuts.seek(travelled.node(i), rest)) {
        envelope.options |= Envelope.SHORTCUT_COMING;
        return;
      }
    }
  }

  private void route(Envelope envelope) {
    while (true) {
      if (!envelope.has(Envelope.STRICT)) {
        steer(envelope);
      }
      if (envelope.plan.hops() == 0) {
        listeners.forEach(listener -> listener.onArrived(envelope));
        return;
      }
      Neighbour next = link.neighbour(envelope.plan.node(1));
      if (envelope.isSpent() || (next == null && envelope.has(Envelope.STRICT))) {
        context.count(Counter.CONTROL_DROPPED);
        return;
      }
      if (next != null) {
        envelope.plan =
            Route.link(context.address, next.address(), next.cost())
                .then(envelope.plan.slice(1, envelope.plan.hops()));
        listeners.forEach(listener -> listener.onRelayed(envelope));
        link.send(next, new Hop(envelope));
        return;
      }
      repair(envelope);
    }
  }

  private void steer(Envelope envelope) {
    if (context.leaf) {
      steerToHost(envelope);
      return;
    }
    Route toLeaf = leaves.planFor(envelope);
    if (toLeaf != null) {
      envelope.plan = toLeaf;
      envelope.options &= ~Envelope.VIA_GATEWAY;
    }
    if (envelope.has(Envelope.VIA_GATEWAY) && steerTowardGateway(envelope)) {
      return;
    }
    if (envelope.type == Envelope.Type.CHECK_IN) {
      envelope.plan = here;
      return;
    }
    Route plan = envelope.type.isProbe() ? envelope.plan : greedyPlan(envelope);
    Route shorter = cache.splice(plan, plan.cost());
    envelope.plan = shorter == null ? plan : shorter;
    Route detour = detour(envelope);
    if (detour != null) {
      envelope.addBreak(new Break(context.address, envelope.plan.node(1)));
      envelope.plan = detour;
    }
  }

  /** A leaf leaves the search to its host, unless it has a plan already. */
  private void steerToHost(Envelope envelope) {
    boolean arrived = envelope.type.hasAddressee() && envelope.goal == context.address;
    if (envelope.plan.hops() == 0 && !arrived) {
      link.neighbours().stream()
          .min(Comparator.comparing(Neighbour::isSuspect))
          .ifPresent(
              host -> envelope.plan = Route.link(context.address, host.address(), host.cost()));
    }
  }

  private boolean steerTowardGateway(Envelope envelope) {
    boolean knowsGoal =
        envelope.type.hasAddressee() && cache.costTo(envelope.goal) < LinkGraph.DOUBT_PENALTY;
    Neighbour next = knowsGoal ? null : hints.towardGateway.apply(envelope.origin());
    if (next == null || next.isSuspect()) {
      envelope.options &= ~Envelope.VIA_GATEWAY;
      return false;
    }
    envelope.plan = Route.link(context.address, next.address(), next.cost());
    return true;
  }

  private Route greedyPlan(Envelope envelope) {
    Metric metric = envelope.type.metric;
    long own = metric.distance(envelope.goal, context.address);
    long aim = metric.distance(envelope.goal, envelope.plan.last());
    Route plan = aim < own ? envelope.plan : here;
    // A plan is given up only for a better interval, or relays would keep turning it round.
    long limit = aim >= own ? own : metric == Metric.EITHER_WAY ? Long.highestOneBit(aim) : aim;
    Route nearer = nearest(metric, envelope.goal, limit, false);
    if (nearer == null && plan.hops() == 0) {
      nearer = nearest(metric, envelope.goal, limit, true);
    }
    return nearer == null ? plan : nearer;
  }

  private @Nullable Route nearest(Metric metric, int goal, long limit, boolean desperate) {
    if (limit == 0) {
      return null;
    }
    Route best = cache.routeTo(cache.nearest(metric, goal, limit, desperate));
    for (Route route : ring.ringRoutes()) {
      long gap = metric.distance(goal, route.last());
      if (gap < (best == null ? limit : metric.distance(goal, best.last()))) {
        best = route;
      }
    }
    return best;
  }

  /** A way round the plan's first hop, if that is suspect and there is one. */
  private @Nullable Route detour(Envelope envelope) {
    Route plan = envelope.plan;
    Neighbour next = plan.hops() == 0 ? null : link.neighbour(plan.node(1));
    Route detour = next != null && next.isSuspect() ? rejoin(envelope) : null;
    Neighbour instead =
        detour == null || detour.hops() == 0 ? null : link.neighbour(detour.node(1));
    return instead != null && !instead.isSuspect() ? detour : null;
  }

  /** A doubted node is worth another try only if it is the goal itself. */
  private @Nullable Route rejoin(Envelope envelope) {
    boolean toGoal = envelope.plan.last() == envelope.goal;
    return cache.splice(envelope.plan, (toGoal ? 2 : 1) * LinkGraph.DOUBT_PENALTY);
  }

  private void repair(Envelope envelope) {
    Break broken = new Break(context.address, envelope.plan.node(1));
    context.count(Counter.ROUTES_REPAIRED);
    envelope.addBreak(broken);
    forget(broken);
    if (envelope.travelled.hops() > 0) {
      // Whoever planned across the link is on the way back, but may be cut from it later.
      sendStrictly(Envelope.Type.BROKEN, envelope.wayBack(), broken, NO_BODY);
    }
    Route rejoined = rejoin(envelope);
    envelope.plan = rejoined == null ? here : rejoined;
  }

  private final class Hop extends Outgoing {
    private final Envelope envelope;

    Hop(Envelope envelope) {
      super(
          envelope.type.priority(),
          envelope.type.purpose(),
          envelope.origin(),
          envelope.sentUs
              + USEFUL_ANSWER_TIMES
                  * (envelope.type.priority() == Priority.BACKGROUND
                      ? context.meshPace().longAnswerUs()
                      : context.meshPace().answerUs()),
          envelope.tag);
      this.envelope = envelope;
    }

    @Override
    protected WireWriter encode() {
      return envelope.write(context.nowUs());
    }

    @Override
    protected boolean hasOtherWay() {
      return !envelope.has(Envelope.STRICT)
          && !context.leaf
          && (envelope.has(Envelope.VIA_GATEWAY) || detour(envelope) != null);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      envelope.options |= mayHaveArrived ? Envelope.FORKED : 0;
      route(envelope);
    }

    /** Even an OPEN is not lost by this: whoever sent it has kept the datagram. */
    @Override
    protected void onDropped(Outcome cause) {
      context.count(Counter.CONTROL_DROPPED);
    }
  }
}
