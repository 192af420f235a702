package org.ringlet.node.core.dag;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.ScriptedLinks;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.WireWriter;

class DagTest {
  private static final int SECTION = 2;
  private static final int SUCCESSOR = 0x80;

  private final ScriptedLinks links = new ScriptedLinks(50);
  private final Dag dag =
      new Dag(
          links.node.context,
          links.node.link,
          ShortestPaths.toGateways(links.node.context, links.node.link));

  private static void stand(ScriptedLinks.Peer peer, int distance, int hops, int depth) {
    peer.setDistance(distance, Addresses.NONE);
    peer.set(SECTION, new WireWriter().u16(distance).u16(hops).u8(depth).u8(1)).poll();
  }

  private ScriptedLinks.Peer connectAt(int address, int distance) {
    ScriptedLinks.Peer peer = links.connect(address);
    stand(peer, distance, 1, Rank.LIMIT);
    return peer;
  }

  private static int epochHeardBy(ScriptedLinks.Peer peer) {
    peer.poll();
    return peer.heard(SECTION).rest()[5] & 0x7f;
  }

  private static void echo(ScriptedLinks.Peer peer, int mark) {
    peer.mark = mark;
    peer.poll();
  }

  private void assertSuccessors(Integer... addresses) {
    assertEquals(List.of(addresses), dag.successors().stream().map(Neighbour::address).toList());
  }

  @Test
  void detachedItTakesTheFirstNeighbourThatHasAWay() {
    ScriptedLinks.Peer up = connectAt(60, 8);

    assertSuccessors(60);
    up.poll();
    assertEquals(SUCCESSOR | 1, up.heardMark);
    assertEquals(12, up.heard(SECTION).u16());
  }

  @Test
  void attachedItAddsEveryNearerNeighbourAndNoOther() {
    connectAt(60, 8);
    connectAt(61, 11);
    connectAt(62, 12);

    assertSuccessors(60, 61);
  }

  @Test
  void aSuccessorThatDetachesOrLeavesIsDroppedAndTheOthersStay() {
    ScriptedLinks.Peer first = connectAt(60, 8);
    ScriptedLinks.Peer second = connectAt(61, 8);
    connectAt(62, 8);

    first.set(SECTION, new WireWriter().u16(Rank.BOTTOM).u16(2 * Rank.LIMIT).u8(0).u8(2)).poll();
    second.close();

    assertSuccessors(62);
  }

  @Test
  void afterItsRankFallsItAddsNobodyUntilEveryNeighbourEchoesTheNewEpoch() {
    ScriptedLinks.Peer up = connectAt(60, 8);
    ScriptedLinks.Peer side = connectAt(61, 14);
    int before = epochHeardBy(side);

    stand(up, 30, 1, Rank.LIMIT);
    links.pass(ScriptedLinks.SECOND_US);
    int after = epochHeardBy(side);
    assertNotEquals(before, after);
    echo(up, after);
    echo(side, before);
    assertSuccessors(60);

    echo(side, after);
    assertSuccessors(61);
  }

  @Test
  void aPredecessorHoldsUpTheProofUntilItsOwnRankAndDepthAgree() {
    ScriptedLinks.Peer up = connectAt(60, 8);
    ScriptedLinks.Peer side = connectAt(61, 14);
    ScriptedLinks.Peer below = connectAt(62, 28);
    stand(up, 30, 1, Rank.LIMIT);
    links.pass(ScriptedLinks.SECOND_US);
    int epoch = epochHeardBy(side);
    echo(up, epoch);
    echo(side, epoch);

    echo(below, SUCCESSOR | epoch);
    assertSuccessors(60);
    stand(below, 40, 3, 0);
    assertSuccessors(60);

    stand(below, 40, 3, Rank.LIMIT);
    assertSuccessors(61);
  }

  @Test
  void hopsThatReachTwiceTheLimitBreakTheLoop() {
    ScriptedLinks.Peer up = connectAt(60, 8);

    stand(up, 8, 2 * Rank.LIMIT - 1, Rank.LIMIT);

    assertSuccessors();
    assertEquals(1, links.node.count(Counter.LOOPS_BROKEN));
  }
}
