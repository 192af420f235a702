package org.ringlet.node.core.route;

import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Advert;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;

/**
 * Routes to a bounded number of destinations, kept as the links they consist of, so that what one
 * route teaches shortens or repairs another.
 *
 * <p>It learns only what is fresh: the node's own links, its neighbours' lists, reports, and links
 * that a message has just crossed. A planned route is never learnt, or a dead link could pass from
 * cache to cache for ever.
 */
public final class RouteCache implements LinkListener {
  /** With the two ring neighbours, whose routes the ring holds, that makes 256. */
  static final int CAPACITY = 254;

  private static final int EVICTED_AT_ONCE = 48;
  private static final int MAX_LEARNT_HOPS = 80;
  private static final int LINK_LIFETIME_BEACONS = 64;

  private final Context context;
  private final Link link;
  private final LinkGraph graph;
  private final Timers.Timer sweeper;
  private IntConsumer onLearnt = address -> {};

  public RouteCache(Context context, Link link) {
    this.context = context;
    this.link = link;
    this.graph = new LinkGraph(context.address);
    this.sweeper = context.timers.create(this::sweep);
    sweep();
    link.listen(this);
  }

  /**
   * The listener hears of each address that is new or no longer doubted, and must only take note.
   */
  public void onLearnt(IntConsumer listener) {
    onLearnt = listener;
  }

  public int size() {
    return graph.others().size();
  }

  public boolean contains(int address) {
    return graph.get(address) != null;
  }

  @Override
  public void onUp(Neighbour neighbour) {
    onChanged(neighbour);
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    if (!contains(neighbour.address())) {
      makeRoom(1);
    }
    Vertex vertex = admit(neighbour.address());
    if (vertex != null) {
      // Doubly, so that even a suspect neighbour itself is sought another way first.
      int penalty = neighbour.isSuspect() ? LinkGraph.DOUBT_PENALTY : 0;
      graph.link(graph.self, vertex, neighbour.cost() + penalty, nowS());
      setDoubted(vertex, neighbour.isSuspect());
    }
  }

  @Override
  public void onAdvert(Neighbour neighbour) {
    onChanged(neighbour);
  }

  @Override
  public void onAdjacent(Neighbour neighbour, Advert beacon) {
    Vertex near = graph.get(neighbour.address());
    if (near == null) {
      return;
    }
    for (int slot = near.degree - 1; slot >= 0; slot--) {
      Vertex far = near.peers[slot];
      if (far.address != context.address && beacon.excludes(far.address)) {
        graph.unlink(near, far);
      }
    }
    beacon.entries().forEach(entry -> addLink(near, entry.address(), entry.cost()));
  }

  private void addLink(Vertex near, int address, int cost) {
    Vertex far = address == near.address ? null : admit(address);
    if (far != null && far.address != context.address) {
      graph.link(near, far, cost, nowS());
    }
  }

  /** Takes all the links that a node has just reported of itself, as far as there is room. */
  public void learnLinks(int address, Map<Integer, Integer> costs) {
    Vertex near = admit(address);
    if (near == null) {
      return;
    }
    for (int slot = near.degree - 1; slot >= 0; slot--) {
      Vertex far = near.peers[slot];
      if (far.address != context.address && !costs.containsKey(far.address)) {
        graph.unlink(near, far);
      }
    }
    costs.forEach((far, cost) -> addLink(near, far, cost));
    if (link.neighbour(address) == null) {
      setDoubted(near, false);
    }
  }

  /** Takes a route from this node whose links have just been crossed. */
  public void learn(Route route) {
    int hops = Math.min(route.hops(), MAX_LEARNT_HOPS);
    int unknown = 0;
    for (int i = 1; i <= hops; i++) {
      Vertex vertex = graph.get(route.node(i));
      if (vertex == null) {
        unknown++;
      } else {
        vertex.usedUs = context.nowUs();
      }
    }
    makeRoom(unknown);
    Vertex previous = graph.self;
    for (int i = 1; i <= hops; i++) {
      Vertex vertex = admit(route.node(i));
      if (vertex == null || vertex.address == context.address || vertex.equals(previous)) {
        return;
      }
      // What this node's own links cost, and whether they work, only the link layer says.
      if (i > 1) {
        graph.link(previous, vertex, route.costInto(i), nowS());
      }
      if (vertex.doubted && link.neighbour(vertex.address) == null) {
        setDoubted(vertex, false);
      }
      previous = vertex;
    }
  }

  /** Forgets a link, with the flows across it, and doubts the node beyond. */
  void forget(Break broken, Consumer<Route> lostFlows) {
    Vertex from = graph.get(broken.from());
    Vertex to = graph.get(broken.to());
    if (from != null && to != null) {
      graph.unlink(from, to);
    }
    doubt(broken.to());
    for (Vertex vertex : graph.others()) {
      Flow flow = vertex.flow;
      if (flow != null && flow.route.crossing(broken) >= 0) {
        vertex.flow = null;
        lostFlows.accept(flow.route);
      }
    }
  }

  /** Stops steering toward or through a node until it shows itself. */
  public void doubt(int address) {
    Vertex vertex = graph.get(address);
    if (vertex != null && address != context.address && link.neighbour(address) == null) {
      graph.setDoubted(vertex, true);
    }
  }

  /** The cheapest known route, through doubted nodes if there is no other. */
  public @Nullable Route routeTo(int address) {
    graph.refresh();
    Vertex vertex = graph.get(address);
    return vertex == null || vertex.parent == null ? null : graph.routeTo(vertex);
  }

  /** The cost of the cheapest known route; more than any real route's if it is in doubt. */
  public int costTo(int address) {
    graph.refresh();
    Vertex vertex = graph.get(address);
    return vertex == null ? Vertex.UNREACHED : vertex.distance;
  }

  /**
   * The best node to steer for among those less than {@code limit} from the goal, or none.
   *
   * <p>Toward an address, the paper's rule holds: of those in the nearest exponential interval, the
   * physically nearest. A ring neighbour is sought by address alone.
   *
   * @param desperate whether routes through doubted nodes will do
   */
  public int nearest(Metric metric, int goal, long limit, boolean desperate) {
    graph.refresh();
    int best = Addresses.NONE;
    long bestScore = Long.MAX_VALUE;
    int maxCost = desperate ? Vertex.UNREACHED : LinkGraph.DOUBT_PENALTY;
    List<Vertex> vertices = graph.others();
    for (int i = 0; i < vertices.size(); i++) {
      Vertex vertex = vertices.get(i);
      long gap = metric.distance(goal, vertex.address);
      if (gap < limit
          && (gap == 0 ? vertex.parent != null : vertex.distance < maxCost && !vertex.doubted)) {
        long score = metric == Metric.EITHER_WAY ? (interval(gap) << 32) | vertex.distance : gap;
        if (score < bestScore) {
          bestScore = score;
          best = vertex.address;
        }
      }
    }
    return best;
  }

  private static long interval(long gap) {
    return (long) Long.SIZE - Long.numberOfLeadingZeros(gap);
  }

  /**
   * The cheapest way to join a plan that starts here and follow it to its end, if that costs less
   * than {@code limit}. It passes no node twice, since joining later would then be cheaper.
   */
  @Nullable Route splice(Route plan, int limit) {
    graph.refresh();
    Vertex best = null;
    int bestIndex = 0;
    int bestCost = limit;
    int rest = 0;
    for (int i = plan.hops(); i > 0; rest += plan.costInto(i--)) {
      Vertex vertex = graph.get(plan.node(i));
      if (vertex != null && vertex.distance < bestCost - rest) {
        best = vertex;
        bestIndex = i;
        bestCost = vertex.distance + rest;
      }
    }
    return best == null ? null : graph.routeTo(best).then(plan.slice(bestIndex, plan.hops()));
  }

  public @Nullable Flow flowTo(int address) {
    Vertex vertex = graph.get(address);
    Flow flow = vertex == null ? null : vertex.flow;
    if (flow != null) {
      flow.usedUs = context.nowUs();
    }
    return flow;
  }

  public void putFlow(Flow flow) {
    Vertex vertex = graph.get(flow.route.last());
    if (vertex == null) { // It may be a leaf, so the ring does not hear of it, and it has no links.
      makeRoom(1);
      vertex = graph.add(flow.route.last());
    }
    flow.usedUs = context.nowUs();
    vertex.flow = flow;
  }

  public void removeFlow(int address) {
    Vertex vertex = graph.get(address);
    if (vertex != null) {
      vertex.flow = null;
    }
  }

  private void setDoubted(Vertex vertex, boolean doubted) {
    if (vertex.doubted && !doubted) {
      onLearnt.accept(vertex.address);
    }
    graph.setDoubted(vertex, doubted);
  }

  private @Nullable Vertex admit(int address) {
    Vertex vertex = graph.get(address);
    if (vertex == null && size() < CAPACITY) {
      vertex = graph.add(address);
      vertex.usedUs = context.nowUs();
      onLearnt.accept(address);
    }
    return vertex;
  }

  private void makeRoom(int vertices) {
    if (size() + vertices > CAPACITY) {
      Eviction.shrink(graph, CAPACITY - Math.max(vertices, EVICTED_AT_ONCE));
    }
  }

  private int nowS() {
    return (int) (context.nowUs() / Pace.SECOND_US);
  }

  /** Whatever nothing confirms is forgotten in the end, true or not. */
  private void sweep() {
    long oldestUs = context.nowUs() - LINK_LIFETIME_BEACONS * context.meshPace().beaconMaxUs();
    for (Vertex vertex : graph.others()) {
      for (int slot = vertex.degree - 1; slot >= 0; slot--) {
        if ((vertex.seenS[slot] + 1) * Pace.SECOND_US < oldestUs) {
          graph.unlink(vertex, vertex.peers[slot]);
        }
      }
    }
    graph.refresh();
    graph.removeIf(
        vertex -> vertex.parent == null && (vertex.flow == null || vertex.flow.usedUs < oldestUs));
    sweeper.after(context.jitter(LINK_LIFETIME_BEACONS / 4 * context.meshPace().beaconMaxUs()));
  }

  /** Replaces everything with made-up routes and flows. */
  public void corrupt(Noise noise) {
    graph.removeIf(vertex -> true);
    IntConsumer listener = onLearnt;
    onLearnt = address -> {};
    for (int left = noise.random().nextInt(24); left > 0; left--) {
      Route route = Route.random(context.address, noise);
      Vertex first = route.hops() == 0 ? null : admit(route.node(1));
      if (first != null) {
        graph.link(graph.self, first, route.costInto(1), nowS());
        first.doubted = noise.upTo(7) == 0;
        learn(route);
        byte[] labels = new byte[route.hops() - 1];
        noise.random().nextBytes(labels);
        putFlow(new Flow(route, labels));
      }
    }
    onLearnt = listener;
  }
}
