package org.ringlet.sim.fuzz;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.capture.Decrypter;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.frame.Frame;
import org.ringlet.node.core.frame.OpenFrame;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

/** A square and a tail, with addresses 1 to 5, which a fuzzer can guess. The first is a gateway. */
final class SmallMesh {
  private static final Scenario SCENARIO =
      Scenarios.parse(
          """
          duration = "1h"
          radio = "ideal"
          gateways = ["a"]
          topology = {links = [["a", "b"], ["b", "c"], ["c", "d"], ["d", "a"], ["c", "e"]]}
          """);
  private static final int PORT = Mesh.FIRST_USER_PORT;
  private static final long FORMING_US = 2_000_000;

  /** Far more than the mesh needs, and soon reached by messages that circle or breed. */
  private static final int MAX_EVENTS = 300_000;

  private static final ReservedStream.Handler GREETER =
      new ReservedStream.Handler() {
        @Override
        public void onOpen(ReservedStream stream) {
          stream.send(new byte[3], outcome -> {});
        }

        @Override
        public void onMessage(ReservedStream stream, byte[] payload) {}

        @Override
        public void onEnd(ReservedStream stream, ReservedStream.End end) {}
      };

  final Simulation simulation = new Simulation(SCENARIO);
  private int events;

  SmallMesh() {
    simulation.boards().forEach(board -> board.setAddress(new Address(board.index() + 1)));
    simulation.onBoot(
        board -> {
          board.node().listen(PORT, datagram -> {});
          board.node().listenForReadings(PORT, reading -> true);
          board.node().acceptStreams(PORT, GREETER);
          if (board.index() % 4 == 0) {
            board.node().join("g");
          }
        });
    simulation.afterEachEvent(() -> assertTrue(++events < MAX_EVENTS, "the mesh does not rest"));
  }

  SmallMesh formed() {
    simulation.runUntil(FORMING_US);
    return this;
  }

  Node node(int index) {
    return simulation.boards().get(index % simulation.boards().size()).node();
  }

  /** Over a real session; the first byte picks the sender and the neighbour. */
  void send(int way, byte[] message) {
    Node sender = node(way & 0xf);
    Link link = sender.protocols().link;
    if (!link.neighbours().isEmpty()) {
      Neighbour to = link.neighbours().get((way >>> 4) % link.neighbours().size());
      // The link would refuse to send a kind that it does not know; the frames' own fuzzing has
      // those.
      message[0] = (byte) ((message[0] & 0xf0) | ((message[0] & 0xf) % Kind.values().length));
      WireWriter bytes = new WireWriter().bytes(message);
      sender.run(
          () ->
              link.send(
                  to,
                  Outgoing.control(
                      sender.protocols().context, Priority.LINK, Purpose.POLL, bytes)));
    }
  }

  /** Honest traffic, which must get by whatever state a message has left behind. */
  void exercise() {
    for (int round = 0; round < 2; round++) {
      node(4).send(new Address(1), PORT, new byte[3], outcome -> {});
      node(0).sendConfirmed(new Address(9), PORT, new byte[3], outcome -> {});
      node(4).sendToGateway(PORT, new byte[3], outcome -> {});
      node(4).submitReading(PORT, new byte[3]);
      node(3).sendToGroup("g", PORT, new byte[3], outcome -> {});
      node(4).openStream(PORT, 10_000, GREETER);
      simulation.runUntil(simulation.nowUs() + 3_000_000);
    }
    simulation.boards().forEach(board -> board.node().state());
  }

  /** A few real frames of each type, and of each kind of message, with their bodies. */
  static List<Sample> samples() {
    SmallMesh mesh = new SmallMesh();
    Decrypter decrypter = new Decrypter(List.of(mesh.simulation.key()), 100);
    Map<String, Sample> found = new TreeMap<>();
    mesh.simulation.observe(
        new Observer() {
          @Override
          public void onTransmit(long nowUs, Transmission sent, long airtimeUs) {
            Board board = sent.sender();
            byte[] frame = sent.frame();
            byte[] body = decrypter.open(frame);
            Type type = Type.of(frame);
            String kind = type == Type.DATA ? body[1] + "/" + (body[0] >>> 5) : type.name();
            // The first of each, since later ones have only a slot in place of their header.
            found.putIfAbsent(
                kind + (board.index() == 0), new Sample(board.index(), type, frame, body));
          }
        });
    mesh.formed().exercise();
    mesh.simulation.links().cut((a, b) -> a.index() == 2 && b.index() == 1);
    mesh.exercise();
    return List.copyOf(found.values());
  }

  enum Type {
    BEACON,
    HELLO,
    DATA,
    ACK,
    CLOSE;

    static Type of(byte[] frame) {
      if (Frame.isInSession(frame)) {
        return valueOf(SessionFrame.parse(frame).type().name());
      }
      return OpenFrame.parse(frame).isHello() ? HELLO : BEACON;
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Sample(int sender, Type type, byte[] frame, byte[] body) {}
}
