package org.ringlet.node.core.route;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.ScriptedLinks;

class RouterTest {
  private final ScriptedLinks links = new ScriptedLinks(50);
  private final RouteCache cache = new RouteCache(links.node.context, links.node.link);
  private Neighbour towardGateway;
  private final Router router =
      new Router(
          links.node.context,
          links.node.link,
          cache,
          List::of,
          new Router.Hints(origin -> towardGateway, (address, cost) -> false, () -> false));
  private final ScriptedLinks.Peer source = links.connect(10);
  private final ScriptedLinks.Peer near = links.connect(20);
  private final ScriptedLinks.Peer far = links.connect(30);

  private void open(int options, int goal, Integer... route) {
    source.send(Envelopes.write(Envelope.Type.OPEN, options, List.of(route), 1, goal));
  }

  private static List<Envelopes.Seen> just(Envelope.Type type, Integer... route) {
    return List.of(new Envelopes.Seen(type, List.of(route)));
  }

  @Test
  void aPlanThatCannotBeImprovedIsFollowed() {
    open(0, 900, 10, 50, 20, 900);

    assertEquals(just(Envelope.Type.OPEN, 10, 50, 20, 900), Envelopes.take(near));
  }

  @Test
  void aPlanThatComesBackToANeighbourIsCutShort() {
    open(0, 900, 10, 50, 20, 21, 30, 900);

    assertEquals(just(Envelope.Type.OPEN, 10, 50, 30, 900), Envelopes.take(far));
  }

  @Test
  void atThePlansEndItSteersForWhomItKnowsNearerTheGoal() {
    cache.learnLinks(30, Map.of(880, 4));

    open(0, 900, 10, 50);

    assertEquals(just(Envelope.Type.OPEN, 10, 50, 30, 880), Envelopes.take(far));
  }

  @Test
  void knowingNobodyNearerItHasArrived() {
    List<Integer> goals = new ArrayList<>();
    router.listen(
        new Router.Listener() {
          @Override
          public void onArrived(Envelope envelope) {
            goals.add(envelope.goal);
          }
        });

    open(0, 900, 10, 50);

    assertEquals(List.of(900), goals);
  }

  @Test
  void aBrokenPlanIsRepairedAndItsPlannerTold() {
    cache.learnLinks(30, Map.of(31, 12));
    cache.learnLinks(31, Map.of(30, 12, 900, 12));

    open(0, 900, 10, 50, 40, 900);

    assertEquals(just(Envelope.Type.OPEN, 10, 50, 30, 31, 900), Envelopes.take(far));
    assertEquals(just(Envelope.Type.BROKEN, 50, 10), Envelopes.take(source));
  }

  @Test
  void aStrictEnvelopeIsLostWithItsPlan() {
    cache.learnLinks(30, Map.of(900, 4));

    open(Envelope.STRICT, 900, 10, 50, 40, 900);

    assertEquals(List.of(), Envelopes.take(far));
    assertEquals(1, links.node.count(Counter.CONTROL_DROPPED));
  }

  @Test
  void byWayOfAGatewayItClimbsOnlyWhileTheGoalIsUnknown() {
    towardGateway = near.asNeighbour();
    cache.learnLinks(30, Map.of(880, 4));

    open(Envelope.VIA_GATEWAY, 900, 10, 50);
    open(Envelope.VIA_GATEWAY, 880, 10, 50);

    assertEquals(just(Envelope.Type.OPEN, 10, 50, 20), Envelopes.take(near));
    assertEquals(just(Envelope.Type.OPEN, 10, 50, 30, 880), Envelopes.take(far));
  }

  @Test
  void anEnvelopeThatDidNotComeByItsRouteIsRefused() {
    open(0, 900, 11, 50, 20, 900);

    assertEquals(List.of(), Envelopes.take(near));
    assertEquals(1, links.node.count(Counter.REFUSED_MALFORMED));
  }
}
