package org.ringlet.node.core;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Reception;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Role;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.SessionFrame;

/** Two nodes on a hand-set clock, and frames that the gateway must not believe. */
class FrameRefusalTest {
  private static final long SEED = 4;
  private static final int PORT = Mesh.FIRST_USER_PORT;
  private static final RadioProfile RADIO =
      new RadioProfile("udp", 1200, bytes -> 1000, 20_000, false, AirtimeRule.UNLIMITED);
  private static final Reception HEARD = Reception.of(Radio.EVERYONE, 1_000_000);

  private final SplittableRandom random = new SplittableRandom(SEED);
  private final NetworkKey key = NetworkKey.random(0, random);
  private final Board gateway = new Board(1, true);
  private final Board sensor = new Board(0x5e750001, false);
  private long nowUs;
  private boolean inRange = true;

  private final class Board {
    final Address address;
    final boolean isGateway;
    final Queue<byte[]> onAir = new ArrayDeque<>();
    final List<byte[]> sent = new ArrayList<>();
    Storage card = new MemoryStorage();
    Node node;
    long alarmUs;
    int delivered;

    Board(int address, boolean isGateway) {
      this.address = new Address(address);
      this.isGateway = isGateway;
    }

    void boot(NetworkKey with) throws IOException {
      onAir.clear();
      node =
          new Node(
              new NodeConfig(
                  address,
                  isGateway ? Role.GATEWAY : Role.RELAY,
                  List.of(with),
                  null,
                  List.of(RADIO)),
              new Platform(
                  () -> nowUs,
                  random.split(),
                  card,
                  (radio, frame, station, sense, purpose, tag) -> onAir.add(frame.clone()),
                  atUs -> alarmUs = atUs,
                  Tap.NONE));
      node.listen(PORT, datagram -> delivered++);
      node.poll();
    }

    void step(Board other) {
      byte[] frame = onAir.poll();
      if (frame != null) {
        sent.add(frame);
        node.onTransmitted(0, true);
        if (inRange) {
          other.node.onFrame(0, frame, HEARD, null);
        }
      }
      if (alarmUs <= nowUs) {
        alarmUs = Long.MAX_VALUE;
        node.poll();
      }
    }

    long refused() {
      return node.state().counters().entrySet().stream()
          .filter(counter -> counter.getKey().startsWith("refused_"))
          .mapToLong(counter -> counter.getValue())
          .sum();
    }

    /** All that a frame could change, were it believed. */
    List<Object> beliefs() {
      NodeState state = node.state();
      return List.of(
          state.neighbours().stream().map(link -> List.of(link.address(), link.cost())).toList(),
          state.left(),
          state.right(),
          state.root(),
          state.uplink(),
          state.routes(),
          state.address(),
          state.counters().get("sessions_opened"),
          state.counters().get("sessions_ended"),
          delivered);
    }
  }

  @BeforeEach
  void printSeed() {
    System.out.println("seed " + SEED);
  }

  private void run(int seconds) {
    for (long endUs = nowUs + seconds * 1_000_000L; nowUs < endUs; nowUs += 1000) {
      gateway.step(sensor);
      sensor.step(gateway);
    }
  }

  /** Returns a recording of all that the sensor has sent, with frames of every type. */
  private List<byte[]> converse() throws IOException {
    gateway.boot(key);
    sensor.boot(key);
    run(10);
    assertDelivers();
    assertEquals(Set.of("BEACON", "HELLO", "DATA", "ACK"), typesOf(sensor.sent));
    return List.copyOf(sensor.sent);
  }

  private static String typeOf(byte[] frame) {
    if (Frame.isInSession(frame)) {
      return SessionFrame.parse(frame).type().name();
    }
    return OpenFrame.parse(frame).isHello() ? "HELLO" : "BEACON";
  }

  private static Set<String> typesOf(List<byte[]> frames) {
    return frames.stream().map(FrameRefusalTest::typeOf).collect(Collectors.toSet());
  }

  private void assertDelivers() {
    int before = gateway.delivered;
    sensor.node.sendToGateway(PORT, new byte[] {1}, outcome -> {});
    run(1);
    assertEquals(before + 1, gateway.delivered);
  }

  /** Returns whether the frame was counted. */
  private boolean offer(byte[] frame) {
    List<Object> beliefs = gateway.beliefs();
    long refused = gateway.refused();
    gateway.node.onFrame(0, frame, HEARD, null);
    assertEquals(beliefs, gateway.beliefs());
    return gateway.refused() > refused;
  }

  @ParameterizedTest
  @CsvSource({"0, refused_bad_tag", "1, refused_unknown_key"})
  void aWrongKeyGetsNowhere(int id, String counter) throws IOException {
    gateway.boot(key);
    settleAlone();
    List<Object> alone = gateway.beliefs();
    sensor.boot(NetworkKey.random(id, random));
    sensor.sent.clear();
    inRange = true;
    run(60);
    assertEquals(alone, gateway.beliefs());
    assertTrue(sensor.sent.size() > 3);
    assertEquals(sensor.sent.size(), gateway.node.state().counters().get(counter));
  }

  private void settleAlone() throws IOException {
    inRange = false;
    sensor.boot(key);
    run(10);
  }

  @Test
  void everyChangedBitIsRefused() throws IOException {
    converse();
    // Frames that the gateway has not seen, so that only the change can be the reason.
    inRange = false;
    sensor.sent.clear();
    gateway.node.sendConfirmed(sensor.address, PORT, new byte[1], outcome -> {});
    sensor.node.onFrame(0, gateway.onAir.element(), HEARD, null);
    sensor.node.sendToGateway(PORT, new byte[] {2}, outcome -> {});
    while (!typesOf(sensor.sent).contains("BEACON")) {
      nowUs += 1000;
      sensor.step(gateway);
    }
    assertTrue(typesOf(sensor.sent).containsAll(Set.of("DATA", "ACK")));
    // The gateway's own timers run first, so that it need not be a frame that changes anything.
    gateway.node.poll();

    for (byte[] frame : sensor.sent) {
      for (int bit = 0; bit < 8 * frame.length; bit++) {
        byte[] changed = frame.clone();
        changed[bit / 8] ^= (byte) (1 << (bit % 8));
        assertTrue(offer(changed), "bit " + bit);
      }
    }
    long refused = gateway.refused();
    gateway.node.onFrame(0, sensor.sent.get(0), HEARD, null);
    assertEquals(refused, gateway.refused(), "unchanged, the frame is good");
  }

  @ParameterizedTest
  @CsvSource({
    "false, false, false",
    "true, false, false",
    "false, true, false",
    "true, true, false",
    "true, false, true",
    "false, true, true",
    "true, true, true"
  })
  void aRecordingIsRefused(boolean receiverBoots, boolean senderBoots, boolean reflashed)
      throws IOException {
    List<byte[]> recording = converse();
    for (Board board : List.of(gateway, sensor)) {
      if (board == gateway ? receiverBoots : senderBoots) {
        board.card = reflashed ? new MemoryStorage() : board.card;
        board.boot(key);
      }
    }
    run(60);
    assertEquals(1, gateway.node.state().neighbours().size());

    List<Object> beliefs = gateway.beliefs();
    for (int round = 0; round < 3; round++) {
      for (byte[] frame : recording) {
        assertTrue(offer(frame), () -> typeOf(frame) + " was not counted");
      }
      run(30);
    }
    assertEquals(beliefs, gateway.beliefs());
    assertDelivers();
  }

  @Test
  void oldBeaconsWithGapsDoNotMakeALiveLinkLookLossy() throws IOException {
    converse();
    run(1800);
    List<byte[]> beacons = sensor.sent.stream().filter(f -> typeOf(f).equals("BEACON")).toList();
    sensor.boot(key);
    run(60);

    List<Object> beliefs = gateway.beliefs();
    double inbound = gateway.node.state().neighbours().get(0).inbound();
    for (int i = 0; i < beacons.size(); i += 5) {
      assertTrue(offer(beacons.get(i)));
    }
    assertEquals(inbound, gateway.node.state().neighbours().get(0).inbound());
    run(120);
    assertEquals(beliefs, gateway.beliefs());
  }

  @Test
  void aRecordingCannotStandInForANodeThatIsGone() throws IOException {
    List<byte[]> recording = converse();
    gateway.card = new MemoryStorage();
    gateway.boot(key);
    settleAlone();
    List<Object> alone = gateway.beliefs();
    long refused = gateway.refused();
    for (byte[] frame : recording) {
      assertTrue(offer(frame), () -> typeOf(frame) + " was not counted");
      run(1);
    }
    assertEquals(alone, gateway.beliefs());
    assertEquals(refused + recording.size(), gateway.refused());
  }
}
