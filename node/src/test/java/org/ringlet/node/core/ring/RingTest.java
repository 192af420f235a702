package org.ringlet.node.core.ring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.link.ScriptedLinks;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Envelopes;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.WireWriter;

class RingTest {
  private static final int RIGHT = 1;
  private static final int CHECK = 2;

  private final ScriptedLinks links = new ScriptedLinks(50);
  private final RouteCache cache = new RouteCache(links.node.context, links.node.link);
  private final Ring ring =
      new Ring(
          links.node.context,
          links.node.link,
          cache,
          new Router.Hints(origin -> null, (address, cost) -> false, () -> false),
          () -> {});
  private final ScriptedLinks.Peer peer = links.connect(90);

  /** From a node behind the scripted neighbour, for whom this node is on the right. */
  private void fromTheLeft(Envelope.Type type, int origin, int flags) {
    WireWriter envelope =
        Envelopes.write(type, 0, List.of(origin, 90, 50), 2, 50).u8(RIGHT | flags).i32(7);
    peer.send((flags & CHECK) != 0 ? envelope.i32(50) : envelope);
  }

  private static Envelopes.Seen seen(Envelope.Type type, Integer... route) {
    return new Envelopes.Seen(type, List.of(route));
  }

  @Test
  void withoutARingItNotifiesOnBothSidesAndWaitsForTheAnswer() {
    links.pass(ScriptedLinks.SECOND_US / 2);
    assertEquals(
        Set.of(seen(Envelope.Type.NOTIFY_LEFT, 50, 90), seen(Envelope.Type.NOTIFY_RIGHT, 50, 90)),
        Set.copyOf(Envelopes.take(peer)));
    assertEquals(Addresses.NONE, ring.right());

    peer.send(Envelopes.write(Envelope.Type.ADOPTED, 0, List.of(70, 90, 50), 2, 50).u8(0).i32(7));

    assertEquals(70, ring.right());
  }

  @Test
  void notifiedByANearerNodeItAdoptsThatAndTearsDownTheEdgeItReplaces() {
    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 30, 0);
    assertEquals(List.of(seen(Envelope.Type.ADOPTED, 50, 90, 30)), Envelopes.take(peer));

    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 40, 0);

    assertEquals(40, ring.left());
    assertEquals(
        List.of(seen(Envelope.Type.TEAR_DOWN, 50, 90, 30), seen(Envelope.Type.ADOPTED, 50, 90, 40)),
        Envelopes.take(peer));
  }

  @Test
  void notifiedByAFartherNodeItDelegatesTheEdgeToItsNeighbour() {
    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 40, 0);
    peer.take();

    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 30, 0);

    assertEquals(40, ring.left());
    assertEquals(
        List.of(seen(Envelope.Type.NOTIFY_RIGHT, 30, 90, 50, 90, 40)), Envelopes.take(peer));
  }

  @Test
  void aCheckOrAProbeOfAnEdgeThatStandsIsNotAnswered() {
    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 40, 0);
    peer.take();

    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 40, CHECK);
    fromTheLeft(Envelope.Type.PROBE_RIGHT, 40, CHECK);

    assertEquals(List.of(), Envelopes.take(peer));
  }

  @Test
  void aProbeFromAnotherRingIsAdoptedWhereItsEdgeIsLinearAndPassedOnElsewhere() {
    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 30, 0);
    fromTheLeft(Envelope.Type.PROBE_RIGHT, 40, CHECK);
    assertEquals(40, ring.left());
    peer.take();

    fromTheLeft(Envelope.Type.PROBE_RIGHT, 35, CHECK);

    assertEquals(
        List.of(seen(Envelope.Type.PROBE_RIGHT, 35, 90, 50, 90, 40)), Envelopes.take(peer));
  }

  @Test
  void withARingItProbesANewLinkEvenIfThatChangesNothingHere() {
    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 40, 0);

    ScriptedLinks.Peer newcomer = links.connect(20);
    links.pass(ScriptedLinks.SECOND_US / 2);

    assertTrue(Envelopes.take(newcomer).contains(seen(Envelope.Type.PROBE_LEFT, 50, 20)));
  }

  @Test
  void anEdgeThatIsTornDownIsKeptWhileItsReplacementIsSought() {
    fromTheLeft(Envelope.Type.NOTIFY_RIGHT, 40, 0);
    peer.take();

    fromTheLeft(Envelope.Type.TEAR_DOWN, 40, 0);
    links.pass(ScriptedLinks.SECOND_US / 10);

    assertEquals(40, ring.left());
    assertTrue(Envelopes.take(peer).contains(seen(Envelope.Type.NOTIFY_LEFT, 50, 90, 40)));
  }
}
