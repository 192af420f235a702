package org.ringlet.node.core.route;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.HandClock;

class RouteCacheTest {
  private static final int SELF = 1000;

  private final Context context = new HandClock().context(SELF, 1);
  private final LinkGraph graph = new LinkGraph(SELF);

  private static Route route(int... nodes) {
    Route route = Route.at(nodes[0]);
    for (int i = 1; i < nodes.length; i++) {
      route = route.then(Route.link(nodes[i - 1], nodes[i], i));
    }
    return route;
  }

  private static List<Integer> nodesOf(Route route) {
    return IntStream.rangeClosed(0, route.hops()).map(route::node).boxed().toList();
  }

  private Vertex vertex(int address) {
    Vertex known = graph.get(address);
    return known == null ? graph.add(address) : known;
  }

  private void link(int cost, int... nodes) {
    for (int i = 1; i < nodes.length; i++) {
      graph.link(vertex(nodes[i - 1]), vertex(nodes[i]), cost, 0);
    }
  }

  private List<Integer> routeTo(int address) {
    graph.refresh();
    return nodesOf(graph.routeTo(vertex(address)));
  }

  @Test
  void aReversedRouteKeepsEachLinksCost() {
    Route back = route(1, 2, 3, 4).reversed();
    assertEquals(List.of(4, 3, 2, 1), nodesOf(back));
    assertEquals(
        List.of(3, 2, 1), IntStream.rangeClosed(1, 3).map(back::costInto).boxed().toList());
    assertEquals(2, back.crossing(new Break(2, 3)));
  }

  @Test
  void routesAreChosenByCostAndRepairedFromOtherRoutesLinks() {
    link(20, SELF, 9);
    link(4, SELF, 1, 2, 9);
    link(5, 1, 3, 9);
    assertEquals(List.of(SELF, 1, 2, 9), routeTo(9));
    graph.unlink(vertex(2), vertex(9));
    assertEquals(List.of(SELF, 1, 3, 9), routeTo(9));
    graph.setDoubted(vertex(3), true);
    assertEquals(List.of(SELF, 9), routeTo(9));
  }

  @Test
  void evictionKeepsNeighboursTheirNeighboursAndTheNearestShortcut() {
    link(4, SELF, 1, 2);
    link(4, 2, 70_000, 80_000, SELF + 1);
    for (int i = 0; i < 200; i++) {
      link(4, 2, 1_000_000 + i);
      vertex(1_000_000 + i).usedUs = 5_000_000;
    }
    Eviction.shrink(graph, 20);
    assertEquals(20, graph.others().size());
    assertEquals(List.of(SELF, 1, 2, 70_000, 80_000, SELF + 1), routeTo(SELF + 1));
  }

  @Test
  void theCacheStaysWithinItsBound() {
    RouteCache cache = new RouteCache(context, HandClock.linkOf(context));
    for (int i = 1; i < 100; i++) {
      cache.learn(route(SELF, 1, 10 * i + 2000, 10 * i + 2001, 10 * i + 2002, 10 * i + 2003));
      assertTrue(cache.size() <= RouteCache.CAPACITY);
    }
    assertTrue(cache.size() > RouteCache.CAPACITY / 2);
  }

  @Test
  void distancesWrapRoundTheRing() {
    assertEquals(3, Metric.EITHER_WAY.distance(1, -2));
    assertEquals(3, Metric.LEFTWARD.distance(1, -2));
    assertEquals(Metric.FARTHEST - 3, Metric.RIGHTWARD.distance(1, -2));
    assertEquals(Metric.FARTHEST, Metric.LEFTWARD.distance(1, 1));
  }
}
