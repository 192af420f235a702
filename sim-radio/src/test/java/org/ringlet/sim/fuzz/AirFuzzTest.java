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
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.link.Frame;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Nothing from the air makes a node throw or hang. An ordinary build replays the seeds and the
 * saved findings; JAZZER_FUZZ=1 with -Djazzer.hooks=true searches on from them.
 */
class AirFuzzTest {
  private static final List<SmallMesh.Sample> SAMPLES = SmallMesh.samples();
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
            .filter(sample -> sample.type() == Frame.Type.DATA)
            .map(sample -> withFirstByte(sample.sender(), sample.body(), 1));
    Stream<byte[]> blank =
        Stream.of(Kind.values()).map(kind -> withFirstByte(2, kind.begin(0).i64(1).toBytes(), 0));
    return Stream.concat(real, blank);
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
      Frame.Type type = Frame.Type.values()[input[0] & 3];
      Context sender = mesh.node(0).protocols().context;
      Neighbour to = mesh.node(0).protocols().link.neighbour(2);
      int counter = 1000;
      Frame frame =
          new Frame(type, 0, 1, sender.bootId, counter, type.isInSession() ? to.label() : 2);
      byte[] sealed =
          frame.seal(
              mesh.simulation.key().senderCipher(1, sender.bootId),
              type.isInSession() ? to.sessionId() : 0,
              Arrays.copyOfRange(input, 1, input.length));
      Map<String, Long> before = mesh.node(1).state().counters();
      mesh.node(1).onFrame(0, sealed, RECEPTION, null);
      // Otherwise the bodies would never be read.
      String refusal = type.isInSession() ? "refused_replay" : "refused_bad_tag";
      assertEquals(before.get(refusal), mesh.node(1).state().counters().get(refusal));
      mesh.exercise();
    }
  }

  private static byte[] withFirstByte(int first, byte[] bytes, int from) {
    return new WireWriter().u8(first).bytes(bytes, from, bytes.length - from).toBytes();
  }
}
