package org.ringlet.node.core.route;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;

/** The ways to leaves, which the route cache never holds. */
final class LeafRoutes {
  private static final int MAX_LEAVES = 2048;

  private final Context context;
  private final Link link;
  private final RouteCache cache;
  private final RecentMap<Integer, Route> shown = new RecentMap<>(MAX_LEAVES);

  LeafRoutes(Context context, Link link, RouteCache cache) {
    this.context = context;
    this.link = link;
    this.cache = cache;
  }

  /** A leaf has shown this node the way to it. */
  void learn(Route toLeaf) {
    shown.put(toLeaf.last(), toLeaf);
  }

  /** Only the loss of its last link ends a way. Up to the host, relays may know another. */
  void forget(Break broken) {
    Route route = shown.get(broken.to());
    if (route != null && route.crossing(broken) == route.hops()) {
      shown.remove(broken.to());
    }
  }

  /** A new plan for an envelope whose goal is a leaf that this node knows; otherwise null. */
  @Nullable Route planFor(Envelope envelope) {
    if (!envelope.type.hasAddressee()) {
      return null;
    }
    Neighbour hosted = link.neighbour(envelope.goal);
    if (hosted != null) {
      return hosted.isLeaf() ? Route.link(context.address, hosted.address(), hosted.cost()) : null;
    }
    Route route = envelope.plan.last() == envelope.goal ? null : shown.get(envelope.goal);
    if (route == null) {
      return null;
    }
    Route toHost = cache.routeTo(route.node(route.hops() - 1));
    Route plan = toHost == null ? route : toHost.then(route.slice(route.hops() - 1, route.hops()));
    return envelope.breaks.stream().anyMatch(broken -> plan.crossing(broken) >= 0) ? null : plan;
  }

  /** The address has shown itself on the ring, so it is no leaf any more. */
  void onRelay(int address) {
    if (shown.size() > 0) {
      shown.remove(address);
    }
  }
}
