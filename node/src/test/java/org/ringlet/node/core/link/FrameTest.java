package org.ringlet.node.core.link;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.ringlet.node.core.crypto.Ccm;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.Party;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;

class FrameTest {
  private static final NetworkKey KEY = new NetworkKey(2, new byte[32]);
  private static final Ccm CIPHER = KEY.senderCipher(Frame.VERSION, 7, 9);
  private static final Party ONE = new Party(KEY, 7, 9, 1, 20);
  private static final Party OTHER = new Party(KEY, 8, 10, 1, 21);

  private static WireReader open(Session session, byte[] frame) {
    return session.open(SessionFrame.parse(frame), frame);
  }

  @Property(seed = "1", tries = 500)
  void anOpenFrameReadsBack(
      @ForAll @IntRange(min = 1) int source,
      @ForAll long boot,
      @ForAll @IntRange(min = 0) int serial,
      @ForAll int addressee,
      @ForAll @Size(max = 300) byte[] body) {
    OpenFrame header = new OpenFrame(2, source, boot, serial, addressee);
    byte[] frame = header.seal(CIPHER, body);

    assertEquals(Frame.VERSION, Frame.versionOf(frame));
    assertFalse(Frame.isInSession(frame));
    assertEquals(header, OpenFrame.parse(frame));
    assertArrayEquals(body, header.open(CIPHER, frame).rest());
  }

  @Property(seed = "1", tries = 50)
  void aFrameOpensOnceInItsOwnSessionHoweverManyWereLostBefore(
      @ForAll @IntRange(max = 700) int lost, @ForAll @Size(max = 300) byte[] body) {
    Session sender = new Session(ONE, OTHER);
    Session receiver = new Session(OTHER, ONE);
    for (int i = 0; i < lost; i++) {
      sender.seal(SessionFrame.Type.DATA, 0, body);
    }
    byte[] frame = sender.seal(SessionFrame.Type.DATA, 0, body);

    assertEquals(SessionFrame.Type.DATA.overheadBytes() + body.length, frame.length);
    assertNull(open(new Session(new Party(KEY, 8, 10, 2, 21), ONE), frame), "a later handshake");
    assertNull(open(new Session(new Party(KEY, 8, 11, 1, 21), ONE), frame), "a later boot");
    assertArrayEquals(body, open(receiver, frame).rest());
    assertNull(open(receiver, frame));

    byte[] ack = receiver.sealAck(receiver.received(), 0, new byte[0]);
    assertEquals(12, ack.length);
    assertNotNull(open(sender, ack));
    assertNull(open(sender, ack));
    assertEquals(lost + 1, sender.acknowledged());
  }

  @Property(seed = "1", tries = 2000)
  void randomBytesAreMalformedOrFailTheirTag(@ForAll @Size(max = 80) byte[] bytes) {
    WireReader body;
    try {
      Frame.versionOf(bytes);
      body =
          Frame.isInSession(bytes)
              ? open(new Session(ONE, OTHER), bytes)
              : OpenFrame.parse(bytes).open(CIPHER, bytes);
    } catch (MalformedException e) {
      body = null;
    }
    assertNull(body);
  }

  @Property(seed = "1", tries = 200)
  void anAdvertReadsBack(
      @ForAll @Size(max = 40) Set<@IntRange(min = 1) Integer> addresses,
      @ForAll @Size(max = 31) byte[] section,
      @ForAll boolean toHighest) {
    List<Advert.Entry> entries =
        addresses.stream()
            .sorted()
            .map(a -> new Advert.Entry(a, 1 + a % 255, a % 256, a % 7))
            .toList();
    Advert sent = new Advert(200, 9, true, false, false, toHighest, Map.of(5, section), entries);
    Advert read = Advert.read(new WireReader(sent.toBytes()));
    assertEquals(entries, read.entries());
    assertArrayEquals(section, read.sections().get(5));
    assertEquals(toHighest, read.toHighest());
  }

  @Test
  void aPartialAdvertSpeaksOnlyOfItsOwnRange() {
    List<Advert.Entry> entries =
        List.of(new Advert.Entry(10, 4, 0, 0), new Advert.Entry(20, 4, 0, 0));
    Advert middle = new Advert(0, 0, false, false, false, false, Map.of(), entries);
    assertEquals(List.of(15), Stream.of(5, 15, 25, -1).filter(middle::covers).toList());
    Advert last = new Advert(0, 0, false, false, false, true, Map.of(), entries);
    assertEquals(List.of(15, 25, -1), Stream.of(5, 15, 25, -1).filter(last::covers).toList());
  }

  @Test
  void aMessageWithAMissingFragmentIsRefused() {
    Reassembly reassembly = new Reassembly();
    assertEquals(List.of(), reassembly.add(Reassembly.FIRST | 31, new WireReader(new byte[] {1})));
    assertTrue(reassembly.isRepeat(Reassembly.FIRST | 31));
    assertArrayEquals(
        new byte[] {1, 2},
        reassembly.add(Reassembly.LAST, new WireReader(new byte[] {2})).get(0).rest());
    assertEquals(List.of(), reassembly.add(Reassembly.FIRST | 1, new WireReader(new byte[] {1})));
    assertThrows(
        MalformedException.class,
        () -> reassembly.add(Reassembly.LAST | 3, new WireReader(new byte[] {3})));
  }
}
