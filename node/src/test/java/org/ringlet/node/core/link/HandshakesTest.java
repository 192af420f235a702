package org.ringlet.node.core.link;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Tuning;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.Kind;

class HandshakesTest {
  private final ScriptedLinks links = new ScriptedLinks(50);
  private final ScriptedLinks.Station node = links.node;

  @Test
  void aSessionTakesTwoHellosAPollAndItsAcknowledgement() {
    ScriptedLinks.Peer peer = links.connect(60);

    assertTrue(peer.asNeighbour().isEstablished() && peer.link.neighbour(50).isEstablished());
    assertEquals(
        List.of(Purpose.HANDSHAKE, Purpose.POLL, Purpose.HANDSHAKE, Purpose.ACKNOWLEDGEMENT),
        Stream.concat(peer.sent.stream(), node.sent.stream())
            .map(ScriptedLinks.Sent::purpose)
            .filter(purpose -> purpose != Purpose.BEACON)
            .toList());
  }

  @Test
  void whoeverIsDroppedIsToldAtOnce() {
    ScriptedLinks.Peer peer = links.connect(60);

    node.link.close(peer.asNeighbour());
    links.settle();

    assertEquals(List.of(), peer.link.neighbours());
  }

  @Test
  void aSessionThatNobodyNeedsIsRefusedSoonerThanOneThatIsNeeded() {
    int optional = Tuning.FAST.optionalNeighbours();
    IntStream.range(0, optional).forEach(i -> links.stranger(100 + i).greet(Motive.OPTIONAL));

    ScriptedLinks.Peer late = links.stranger(60).greet(Motive.OPTIONAL);
    assertNull(late.asNeighbour());
    assertEquals(1, late.sent(Purpose.HANDSHAKE).size(), "it was told, and did not ask again");

    assertNotNull(late.greet(Motive.NEEDED).asNeighbour());
  }

  @Test
  void aFullTableRefusesAndSaysSo() {
    IntStream.range(0, Link.MAX_NEIGHBOURS).forEach(i -> links.connect(100 + i));
    links.pass(ScriptedLinks.SECOND_US);

    ScriptedLinks.Peer late = links.connect(60);

    assertEquals(Link.MAX_NEIGHBOURS, node.link.neighbours().size());
    assertEquals(1, node.count(Counter.REFUSED_TABLE_FULL));
    assertEquals(1, late.link.contacts().get(0).failedGreetings.attempts());
  }

  /** All the hellos of one boot that the node under test has not heard. */
  private List<byte[]> recordHellos(int attempts) {
    ScriptedLinks.Peer earlier = links.stranger(60);
    earlier.loses = purpose -> true;
    for (int attempt = 0; attempt < attempts; attempt++) {
      earlier.greet(Motive.NEEDED);
      links.pass(3 * ScriptedLinks.SECOND_US);
    }
    return earlier.sent(Purpose.HANDSHAKE).stream().map(ScriptedLinks.Sent::frame).toList();
  }

  @Test
  void twoRecordedHellosPlayedInTurnDrawOneAnswerEachAndTheLiveBootStillJoins() {
    List<byte[]> recorded = List.of(recordHellos(1).get(0), recordHellos(1).get(0));
    ScriptedLinks.Peer live = links.stranger(60);
    for (int round = 0; round < 200; round++) {
      node.hear(recorded.get(round % 2));
      links.pass(10_000);
      if (round == 100) {
        live.greet(Motive.NEEDED);
      }
    }

    assertEquals(2 + 1, node.sent(Purpose.HANDSHAKE).size());
    assertEquals(live.context.bootId, live.asNeighbour().bootId());
  }

  @Test
  void aLongRecordingOfOneBootDrawsEverFewerAnswers() {
    List<byte[]> recorded = recordHellos(20);
    for (byte[] hello : recorded) {
      node.hear(hello);
      links.pass(10_000);
    }

    assertTrue(recorded.size() > 200);
    assertTrue(node.sent(Purpose.HANDSHAKE).size() < 2 * Tuning.FAST.helloTries() + 10);
  }

  @Test
  void oneStateWithAHugeSerialDoesNotSilenceANeighbourForGood() {
    ShortestPaths paths = ShortestPaths.toGateways(node.context, node.link);
    ScriptedLinks.Peer peer = links.connect(60);
    peer.send(new State(Integer.MAX_VALUE, 0, 255, 0, Map.of()).write(Kind.STATE.begin(0)));
    peer.setDistance(10, Addresses.NONE);
    links.pass(node.context.pace.beaconMaxUs());
    assertFalse(paths.isCorrect());

    links.pass(3 * node.context.pace.beaconMaxUs());

    assertEquals(14, paths.distance());
    assertEquals(1, node.count(Counter.SESSIONS_OPENED));
  }
}
