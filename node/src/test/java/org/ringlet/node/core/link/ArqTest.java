package org.ringlet.node.core.link;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

class ArqTest {
  private static final int HEADER_BYTES = 9;

  private ScriptedLinks links = new ScriptedLinks(50);
  private ScriptedLinks.Peer peer = links.connect(60);
  private final List<String> ends = new ArrayList<>();

  private final class Note extends Outgoing {
    private final byte[] content;
    boolean otherWay;

    Note(int number, int bytes) {
      super(
          Priority.DATA,
          Purpose.DATA,
          50,
          links.nowUs() + links.node.context.pace.lifetimeUs(),
          null);
      content = new byte[bytes];
      content[bytes - 1] = (byte) number;
    }

    @Override
    protected WireWriter encode() {
      return Kind.UPLINK.begin(0).bytes(content);
    }

    @Override
    protected int headerBytes() {
      return HEADER_BYTES;
    }

    @Override
    protected boolean hasOtherWay() {
      return otherWay;
    }

    @Override
    protected void onAcknowledged() {
      ends.add("acknowledged");
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      ends.add(mayHaveArrived ? "returned, perhaps arrived" : "returned");
    }

    @Override
    protected void onDropped(Outcome cause) {
      ends.add(cause.label());
    }
  }

  private Note send(int number, int bytes) {
    Note note = new Note(number, bytes);
    links.node.link.send(peer.asNeighbour(), note);
    return note;
  }

  private List<Integer> arrived() {
    return peer.inbox.stream().map(each -> (int) each.bytes()[each.bytes().length - 1]).toList();
  }

  private List<Integer> frameSizes(Purpose purpose) {
    return links.node.sent(purpose).stream().map(sent -> sent.frame().length).toList();
  }

  private void useSlowRadio() {
    links = new ScriptedLinks(50, ScriptedLinks.SLOW);
    peer = links.connect(60);
  }

  @Test
  void aLostAcknowledgementCausesARetryButNoSecondDelivery() {
    int[] toLose = {2};
    peer.loses = purpose -> purpose == Purpose.ACKNOWLEDGEMENT && toLose[0]-- > 0;
    send(1, 20);
    links.pass(ScriptedLinks.SECOND_US);

    assertEquals(List.of(1), arrived());
    assertEquals(List.of("acknowledged"), ends);
    assertEquals(2, links.node.count(Counter.RETRIES));
  }

  @Test
  void triesThatCarrierSenseHoldsBackAreNoRetries() {
    int[] toLose = {1};
    peer.loses = purpose -> purpose == Purpose.ACKNOWLEDGEMENT && toLose[0]-- > 0;
    send(1, 20);
    links.pass(2000);
    links.node.busyFrames = 40;
    links.pass(ScriptedLinks.SECOND_US);

    assertEquals(List.of("acknowledged"), ends);
    assertEquals(1, links.node.count(Counter.RETRIES));
  }

  @Test
  void whatWaitsTogetherSharesAFrameAndStaysInOrder() {
    IntStream.rangeClosed(1, 5).forEach(number -> send(number, 20));
    links.settle();

    assertEquals(List.of(1, 2, 3, 4, 5), arrived());
    assertEquals(1, frameSizes(Purpose.DATA).size());
  }

  @Test
  void aHeaderIsSentInFullUntilItHasArrivedAndThenTakesOneByte() {
    peer.loses = purpose -> true;
    Note first = send(1, 20);
    links.pass(2000);
    links.node.link.recall(peer.asNeighbour(), first::equals);
    peer.loses = purpose -> false;
    for (int number = 2; number <= 3; number++) {
      send(number, 20);
      links.settle();
    }

    int whole = Arq.OVERHEAD_BYTES + 1 + 20;
    assertEquals(List.of(whole + 3, whole + 3, whole - HEADER_BYTES + 1), frameSizes(Purpose.DATA));
    assertEquals(20, peer.inbox.get(2).bytes().length);
  }

  @Test
  void aSuspectNeighbourLosesOnlyWhatHasAnotherWayAndIsClearedByOneAnswer() {
    peer.loses = purpose -> true;
    send(1, 20).otherWay = true;
    send(2, 20);
    links.pass(ScriptedLinks.SECOND_US / 5);
    assertTrue(peer.asNeighbour().isSuspect());
    assertEquals(List.of("returned, perhaps arrived"), ends);

    peer.loses = purpose -> false;
    links.pass(ScriptedLinks.SECOND_US);

    assertFalse(peer.asNeighbour().isSuspect());
    assertEquals(List.of(1, 2), arrived());
    assertEquals(List.of("returned, perhaps arrived", "acknowledged"), ends);
  }

  @Test
  void aSilentNeighbourIsGivenUpAndItsMessagesComeBack() {
    peer.loses = purpose -> true;
    send(1, 20);
    links.pass(10 * ScriptedLinks.SECOND_US);

    assertNull(peer.asNeighbour());
    assertEquals(List.of("returned, perhaps arrived"), ends);
  }

  @Test
  void aSlowLinkThatIsTheOnlyWayOutlastsAFadeAndWhatExpiresInDoubtSaysSo() {
    useSlowRadio();
    links.node.link.setPolicy(
        new LinkPolicy() {
          @Override
          public long fadeToOutlastUs(Neighbour neighbour) {
            return 15 * Pace.MINUTE_US;
          }
        });
    peer.loses = purpose -> true;
    send(1, 20);
    links.pass(10 * Pace.MINUTE_US);
    peer.loses = purpose -> false;
    links.pass(2 * Pace.MINUTE_US);

    assertEquals(List.of("unconfirmed"), ends);
    assertEquals(1, links.node.count(Counter.SESSIONS_OPENED));
    assertFalse(peer.asNeighbour().isSuspect());
  }

  @Test
  void onAnIdleChannelALostLongFrameIsJustSentAgain() {
    useSlowRadio();
    int[] toLose = {1};
    links.node.loses = purpose -> purpose == Purpose.DATA && toLose[0]-- > 0;
    send(1, 200);
    links.pass(10 * ScriptedLinks.SECOND_US);

    assertEquals(List.of(Arq.OVERHEAD_BYTES + 204), frameSizes(Purpose.DATA));
    assertEquals(List.of(1), arrived());
  }

  @Test
  void onABusyChannelALostLongFrameMakesTheNextAskForIt() {
    useSlowRadio();
    for (int frames = 0; frames < 40; frames++) {
      links.node.hear(new byte[250]);
    }
    int[] toLose = {1};
    links.node.loses = purpose -> purpose == Purpose.DATA && toLose[0]-- > 0;
    send(1, 200);
    links.pass(10 * ScriptedLinks.SECOND_US);

    int request = SessionFrame.Type.DATA.overheadBytes();
    assertEquals(List.of(Arq.OVERHEAD_BYTES + 204, request), frameSizes(Purpose.DATA));
    assertEquals(List.of(Arq.OVERHEAD_BYTES + 204), frameSizes(Purpose.RETRY));
    assertEquals(List.of(1), arrived());
  }

  @Test
  void aMessageOfAnUnknownKindDoesNotSpoilThoseBesideIt() {
    Session session = peer.link.neighbour(50).session;
    List<Integer> got = new ArrayList<>();
    links.node.link.handle(Kind.GROUP, (from, flags, body, tag) -> got.add(body.u8()));
    WireWriter body =
        new WireWriter().u8(Reassembly.FIRST | Reassembly.LAST | Reassembly.PACKED | 9);
    body.u8(2).u8(15).u8(0).u8(2).u8(Kind.GROUP.ordinal()).u8(7);

    links.node.hear(session.seal(SessionFrame.Type.DATA, 0, body.toBytes()));

    assertEquals(List.of(7), got);
    assertEquals(1, links.node.count(Counter.REFUSED_MALFORMED));
  }
}
