package org.ringlet.node.core.group;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.ScriptedLinks;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

class GroupTreeTest {
  private static final int ROOT = 1;
  private static final int ID = Groups.idOf("valves");

  private final ScriptedLinks links = new ScriptedLinks(50);
  private final Context context = links.node.context;
  private final Link link = links.node.link;
  private final Delivery delivery = new Delivery(context, port -> datagram -> {});
  private final Groups groups =
      new Groups(
          context,
          link,
          new RootRole(context, link, ShortestPaths.toLowestAddress(context, link)),
          delivery,
          () -> {});

  private record Request(int ticket, int above) {}

  private ScriptedLinks.Peer connectAt(int address, int distance) {
    ScriptedLinks.Peer peer = links.connect(address);
    peer.setDistance(distance, ROOT).poll();
    return peer;
  }

  /** The fields after the group's id, of the one message that the neighbour has got. */
  private static WireReader only(int step, ScriptedLinks.Peer peer) {
    List<ScriptedLinks.Received> inbox = peer.take();
    assertEquals(List.of(step), inbox.stream().map(ScriptedLinks.Received::flags).toList());
    WireReader in = inbox.get(0).body();
    assertEquals(ID, in.i32());
    return in;
  }

  private static Request requestAt(ScriptedLinks.Peer peer) {
    WireReader in = only(GroupTree.REQUEST, peer);
    return new Request(in.i32(), in.varint());
  }

  private static void reply(ScriptedLinks.Peer peer, int ticket, int timestamp) {
    peer.send(Kind.GROUP.begin(GroupTree.REPLY).i32(ID).i32(ticket).varint(timestamp));
  }

  private static void request(ScriptedLinks.Peer peer, int above) {
    peer.send(Kind.GROUP.begin(GroupTree.REQUEST).i32(ID).i32(77).varint(above).u8(0));
  }

  /** Returns the ticket of the stay with this parent. */
  private int joinUnder(ScriptedLinks.Peer parent, int timestamp) {
    groups.join("valves");
    links.settle();
    int ticket = requestAt(parent).ticket;
    reply(parent, ticket, timestamp);
    return ticket;
  }

  private List<Outcome> send(int count) {
    List<Outcome> outcomes = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Delivery.Request request =
          new Delivery.Request(16, new byte[1], groups.lifetimeUs(), null, outcomes::add);
      delivery.send(request, packet -> groups.send("valves", packet));
      links.settle();
    }
    return outcomes;
  }

  @Test
  void aNewParentReplacesTheOldOnlyWithItsOwnTicketAndAGreaterTimestamp() {
    ScriptedLinks.Peer old = connectAt(60, 20);
    joinUnder(old, 5);
    ScriptedLinks.Peer better = connectAt(61, 4);
    Request asked = requestAt(better);
    assertEquals(5, asked.above);

    reply(better, asked.ticket, 5);
    reply(better, asked.ticket + 1, 6);
    assertEquals(old.asNeighbour(), groups.parentIn(ID));

    reply(better, asked.ticket, 6);
    assertEquals(better.asNeighbour(), groups.parentIn(ID));
    only(GroupTree.LEAVE, old);
  }

  @Test
  void aRequestIsAnsweredAtOnceIfItCanBeAndElsePassedTowardTheRoot() {
    ScriptedLinks.Peer parent = connectAt(60, 4);
    int ticket = joinUnder(parent, 5);
    ScriptedLinks.Peer child = links.connect(70);

    request(child, 4);
    only(GroupTree.REPLY, child);

    request(child, 9);
    assertEquals(List.of(), child.take());
    assertEquals(9, requestAt(parent).above);
    reply(parent, ticket, 10);
    WireReader answer = only(GroupTree.REPLY, child);
    assertEquals(List.of(77, 10), List.of(answer.i32(), answer.varint()));
  }

  @Test
  void aRelayLeavesTheTreeWithItsLastChild() {
    ScriptedLinks.Peer parent = connectAt(60, 4);
    ScriptedLinks.Peer child = links.connect(70);
    request(child, 0);
    reply(parent, requestAt(parent).ticket, 1);

    child.send(Kind.GROUP.begin(GroupTree.LEAVE).i32(ID));

    only(GroupTree.LEAVE, parent);
    assertEquals(List.of(), groups.describe());
  }

  @Test
  void atTheGreatestTimestampItCanStillChangeItsParent() {
    joinUnder(connectAt(60, 20), Integer.MAX_VALUE);
    ScriptedLinks.Peer better = connectAt(61, 4);

    Request asked = requestAt(better);
    reply(better, asked.ticket, asked.above + 1);

    assertEquals(better.asNeighbour(), groups.parentIn(ID));
  }

  @Test
  void anOldReplayThatMayBeFromBeforeTheRestartIsNotDelivered() {
    ScriptedLinks.Peer parent = connectAt(60, 4);
    joinUnder(parent, 1);
    links.pass(130 * ScriptedLinks.SECOND_US);

    for (int ageS : new int[] {128, 64}) {
      WireWriter replay = Kind.GROUP.begin(Backlog.DATA).i32(ID).i32(60).u8(16);
      replay.u8(Age.encode(groups.lifetimeUs())).u24(ageS);
      parent.send(replay.u8(Age.encode(ageS * ScriptedLinks.SECOND_US)));
      assertEquals(ageS == 128 ? 0 : 1, links.node.count(Counter.DELIVERED));
    }
  }

  @Test
  void sendsThatHaveLeftDoNotFillTheQueue() {
    joinUnder(connectAt(60, 4), 1);

    assertEquals(Collections.nCopies(380, Outcome.FORWARDED), send(380));
  }

  @Test
  void aSendThatWaitsForARouteEndsWithItsNode() {
    List<Outcome> outcomes = send(1);
    assertEquals(List.of(), outcomes);

    delivery.dropAll();

    assertEquals(List.of(Outcome.NODE_DOWN), outcomes);
  }
}
