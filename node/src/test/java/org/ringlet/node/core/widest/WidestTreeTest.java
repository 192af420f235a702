package org.ringlet.node.core.widest;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;

import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.HandClock;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.ScriptedLinks;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

class WidestTreeTest {
  private static final int SECTION = 3;
  private static final int DOWN = 0;
  private static final int UP = 1;
  private static final int REQUEST = 2;
  private static final int LEAVE = 4;
  private static final int GRANT = 5;
  private static final int REFUSE = 6;

  private ScriptedLinks links;
  private WidestTree tree;

  private void start(RadioProfile radio) {
    links = new ScriptedLinks(50, radio);
    Context context = links.node.context;
    Link link = links.node.link;
    RootRole role = new RootRole(context, link, ShortestPaths.toLowestAddress(context, link));
    tree = new WidestTree(context, link, role, Neighbour::capacityBps, () -> {});
  }

  @BeforeEach
  void startOnAFastRadio() {
    start(HandClock.RADIO);
  }

  private ScriptedLinks.Peer offer(int address, Position position) {
    ScriptedLinks.Peer peer = links.connect(address);
    peer.setDistance(4, 1).set(SECTION, position.write(new WireWriter())).poll();
    links.pass(8 * links.node.context.pace.beaconMinUs());
    return peer;
  }

  private static List<Integer> stepsAt(ScriptedLinks.Peer peer) {
    return peer.take().stream().map(ScriptedLinks.Received::flags).toList();
  }

  private static void send(ScriptedLinks.Peer peer, int step, Position position, int number) {
    peer.send(position.write(Kind.WIDEST.begin(step)).varint(number));
  }

  private ScriptedLinks.Peer attachTo(int address, Position position) {
    ScriptedLinks.Peer parent = offer(address, position);
    assertEquals(List.of(REQUEST), stepsAt(parent));
    send(parent, GRANT, position, 1);
    parent.take();
    return parent;
  }

  @Test
  void anOfferChangesNothingUntilItIsGranted() {
    Position position = new Position(5000, 1, 3);
    ScriptedLinks.Peer peer = offer(60, position);
    assertEquals(List.of(REQUEST), stepsAt(peer));

    send(peer, DOWN, position, 1);
    assertNull(tree.parent());

    send(peer, GRANT, position, 1);
    assertEquals(peer.asNeighbour(), tree.parent());
    assertEquals(5000, tree.flowBps());
  }

  @Test
  void aWiderOfferReplacesTheParentWhichIsThenLeft() {
    ScriptedLinks.Peer narrow = attachTo(60, new Position(5000, 1, 3));

    ScriptedLinks.Peer wide = attachTo(61, new Position(9000, 4, 3));

    assertEquals(wide.asNeighbour(), tree.parent());
    assertEquals(List.of(LEAVE), stepsAt(narrow));
  }

  @Test
  void itGrantsOnlyToANodeThatWouldGainAndHasItsTimestamp() {
    attachTo(60, new Position(5000, 1, 3));
    ScriptedLinks.Peer child = links.connect(70);

    send(child, REQUEST, new Position(6000, 5, 3), 1_000_000);
    send(child, REQUEST, new Position(1000, 5, 2), 1_000_000);
    send(child, REQUEST, new Position(1000, 5, 3), 1_000_000);

    assertEquals(List.of(REFUSE, REFUSE, GRANT), stepsAt(child));
  }

  @Test
  void afterItsFlowFallsItSeeksNoParentUntilItsChildIsClean() {
    ScriptedLinks.Peer parent = attachTo(60, new Position(5000, 1, 3));
    ScriptedLinks.Peer child = links.connect(70);
    send(child, REQUEST, Position.detached(0), 1_000_000);
    child.take();

    send(parent, DOWN, new Position(100, 1, 3), 2);
    WireReader down = child.take().get(0).body();
    assertEquals(100, Position.read(down).flowBps());
    ScriptedLinks.Peer other = offer(61, new Position(4000, 3, 3));
    assertEquals(List.of(), stepsAt(other));

    child.send(Kind.WIDEST.begin(UP).varint(down.varint()).varint(3).varint(0));
    links.pass(ScriptedLinks.SECOND_US);
    assertEquals(List.of(REQUEST), stepsAt(other));
  }

  @Test
  void aNeighbourTwoTimestampsAheadShowsThatItHangsOnNoRoot() {
    attachTo(60, new Position(5000, 1, 3));

    offer(61, new Position(10, 1, 5));

    assertNull(tree.parent());
  }

  @Test
  void aNewParentHearsAtOnceOfAHigherTimestampThatWasRefusedBefore() {
    ScriptedLinks.Peer ahead = links.connect(70);
    send(ahead, REQUEST, Position.detached(1000), 1_000_000);
    Position position = new Position(5000, 1, 3);
    ScriptedLinks.Peer parent = offer(60, position);
    parent.take();

    send(parent, GRANT, position, 1);

    WireReader up = parent.take().get(0).body();
    assertEquals(List.of(1, 3, 1000), List.of(up.varint(), up.varint(), up.varint()));
  }

  @Test
  void aRequestThatIsNeverAnsweredIsMadeAgain() {
    ScriptedLinks.Peer peer = offer(60, new Position(5000, 1, 3));
    peer.take();

    links.pass(6 * links.node.context.pace.beaconMaxUs());

    assertEquals(List.of(REQUEST), stepsAt(peer));
  }

  @Test
  void onASlowRadioItWaitsUntilANeighbourHasBegun() {
    start(ScriptedLinks.SLOW);
    links.connect(61);
    links.pass(Pace.HOUR_US);
    assertFalse(tree.isAwake());

    assertEquals(List.of(REQUEST), stepsAt(offer(60, new Position(5000, 1, 3))));
  }
}
