package org.ringlet.sim.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.hal.Reception;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.Protocols;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.Session;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Nothing from the air makes a node throw or hang. An ordinary build replays the seeds and the
 * saved findings; JAZZER_FUZZ=1 with -Djazzer.hooks=true searches on from them.
 */
class AirFuzzTest {
  private static final List<SmallMesh.Sample> SAMPLES = SmallMesh.samples();
  private static final int PACKED = 0x20;
  private static final Reception RECEPTION = Reception.of(0, 1_000_000);

  /** Shared between inputs, since none of them may change it. */
  private static final SmallMesh BYSTANDERS = new SmallMesh().formed();

  static Stream<byte[]> rawFrames() {
    return SAMPLES.stream().filter(sample -> sample.sender() == 0).map(SmallMesh.Sample::frame);
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void rawFrames(byte[] frame) {
    byte[] forged = frame.clone();
    if (forged.length > 0) {
      forged[forged.length - 1] ^= 1; // So that a seed is not simply a real frame.
    }
    Node node = BYSTANDERS.node(1);
    node.onFrame(0, forged, RECEPTION, null);
    assertEquals(2, node.protocols().link.neighbours().size());
  }

  static Stream<byte[]> messages() {
    Stream<byte[]> real =
        SAMPLES.stream()
            .filter(
                sample -> sample.type() == SmallMesh.Type.DATA && (sample.body()[0] & PACKED) == 0)
            .map(sample -> withFirstByte(sample.sender(), spelledOut(sample.body()), 0));
    Stream<byte[]> blank =
        Stream.of(Kind.values()).map(kind -> withFirstByte(2, kind.begin(0).i64(1).toBytes(), 0));
    return Stream.concat(real, blank);
  }

  /** The message in a frame's body, without the link's definition of its header. */
  private static byte[] spelledOut(byte[] body) {
    int start = Kind.of(body[1]).hasHeader() && body[2] == 0 ? 5 : 2;
    return withFirstByte(body[1], body, start);
  }

  /** Authentic frames, so the bodies reach the protocols. */
  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void messages(byte[] input) {
    if (input.length > 1) {
      SmallMesh mesh = new SmallMesh().formed();
      mesh.exercise(); // So that there are flows, circuits and readings to speak of.
      mesh.send(input[0] & 0xff, Arrays.copyOfRange(input, 1, input.length));
      mesh.exercise();
    }
  }

  static Stream<byte[]> frameBodies() {
    return SAMPLES.stream()
        .filter(sample -> sample.sender() == 0)
        .map(sample -> withFirstByte(sample.type().ordinal(), sample.body(), 0));
  }

  /** The link layer's own fields: adverts, hellos, acknowledgements and fragment heads. */
  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void frameBodies(byte[] input) {
    if (input.length > 0) {
      SmallMesh mesh = new SmallMesh().formed();
      SmallMesh.Type[] types = SmallMesh.Type.values();
      SmallMesh.Type type = types[(input[0] & 0xf) % types.length];
      byte[] sealed =
          seal(
              mesh,
              type,
              (input[0] >>> 4) & 3,
              Arrays.copyOfRange(input, 1, Math.min(input.length, 1200)));
      Map<String, Long> before = mesh.node(1).state().counters();
      mesh.node(1).onFrame(0, sealed, RECEPTION, null);
      // Otherwise the bodies would never be read.
      for (String refusal : List.of("refused_bad_tag", "refused_not_addressed")) {
        assertEquals(before.get(refusal), mesh.node(1).state().counters().get(refusal));
      }
      mesh.exercise();
    }
  }

  /** As node 0 would seal it for node 1. */
  private static byte[] seal(SmallMesh mesh, SmallMesh.Type type, int flags, byte[] body) {
    Protocols sender = mesh.node(0).protocols();
    Session session = sender.link.neighbour(2).session();
    if (type == SmallMesh.Type.ACK) {
      Link receiver = mesh.node(1).protocols().link;
      mesh.node(1).run(() -> receiver.poll(receiver.neighbour(1)));
      return session.sealAck(receiver.neighbour(1).session().sent(), flags, body);
    }
    if (type == SmallMesh.Type.DATA || type == SmallMesh.Type.CLOSE) {
      return session.seal(SessionFrame.Type.valueOf(type.name()), flags, body);
    }
    long boot = sender.context.bootId;
    return new OpenFrame(0, 1, boot, 1000, type == SmallMesh.Type.HELLO ? 2 : 0)
        .seal(mesh.simulation.key().senderCipher(Frame.VERSION, 1, boot), body);
  }

  private static byte[] withFirstByte(int first, byte[] bytes, int from) {
    return new WireWriter().u8(first).bytes(bytes, from, bytes.length - from).toBytes();
  }
}
