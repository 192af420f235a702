package org.ringlet.node.core.link;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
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
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

class FrameTest {
  private static final Ccm CIPHER = new NetworkKey(2, new byte[32]).senderCipher(7, 9);

  private static Frame header(Frame.Type type, int source, long boot, int counter, int target) {
    return switch (type) {
      case BEACON -> new Frame(type, 2, source, boot, counter, 0);
      case HELLO -> new Frame(type, 2, source, boot, counter, target);
      case DATA, ACK -> new Frame(type, 2, source, 0, counter & 0xffff, target & 0xff);
    };
  }

  @Property(seed = "1", tries = 500)
  void aSealedFrameReadsBack(
      @ForAll Frame.Type type,
      @ForAll @IntRange(min = 1) int source,
      @ForAll long boot,
      @ForAll int counter,
      @ForAll int target,
      @ForAll long session,
      @ForAll @Size(max = 300) byte[] body) {
    Frame header = header(type, source, boot, counter, target);
    byte[] frame = header.seal(CIPHER, session, body);
    assertEquals(type.overheadBytes() + body.length, frame.length);
    assertEquals(Frame.VERSION, Frame.versionOf(frame));
    assertEquals(header, Frame.parse(frame));
    assertArrayEquals(body, header.open(CIPHER, session, header.counter(), frame).rest());
    assertNull(header.open(CIPHER, session + 1, header.counter(), frame));
  }

  @Property(seed = "1", tries = 2000)
  void randomBytesAreMalformedOrFailTheirTag(@ForAll @Size(max = 80) byte[] bytes) {
    Frame header;
    try {
      header = Frame.parse(bytes);
    } catch (MalformedException e) {
      assertTrue(
          bytes.length < Frame.Type.HELLO.overheadBytes() || e.getMessage().equals("address 0"));
      return;
    }
    assertNull(header.open(CIPHER, 0, header.counter(), bytes));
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
    Advert sent = new Advert(200, true, false, toHighest, Map.of(5, section), entries);
    Advert read = Advert.read(new WireReader(sent.write(new WireWriter()).toBytes()));
    assertEquals(entries, read.entries());
    assertArrayEquals(section, read.sections().get(5));
    assertEquals(toHighest, read.toHighest());
  }

  @Test
  void aPartialAdvertSpeaksOnlyOfItsOwnRange() {
    List<Advert.Entry> entries =
        List.of(new Advert.Entry(10, 4, 0, 0), new Advert.Entry(20, 4, 0, 0));
    Advert middle = new Advert(0, false, false, false, Map.of(), entries);
    assertEquals(List.of(15), Stream.of(5, 15, 25, -1).filter(middle::covers).toList());
    Advert last = new Advert(0, false, false, true, Map.of(), entries);
    assertEquals(List.of(15, 25, -1), Stream.of(5, 15, 25, -1).filter(last::covers).toList());
  }

  @Test
  void aMessageWithAMissingFragmentIsRefused() {
    Reassembly reassembly = new Reassembly();
    assertNull(reassembly.add(Reassembly.FIRST | 63, new WireReader(new byte[] {1})));
    assertTrue(reassembly.isRepeat(Reassembly.FIRST | 63));
    assertArrayEquals(
        new byte[] {1, 2}, reassembly.add(Reassembly.LAST, new WireReader(new byte[] {2})).rest());
    assertNull(reassembly.add(Reassembly.FIRST | 1, new WireReader(new byte[] {1})));
    assertThrows(
        MalformedException.class,
        () -> reassembly.add(Reassembly.LAST | 3, new WireReader(new byte[] {3})));
  }
}
