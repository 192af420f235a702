package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.Protocols;
import org.ringlet.sim.engine.Board;

class StreamTest {
  /** From s to the gateway g: one slow hop, or three fast ones by either of two relays. */
  private final Run run =
      new Run(
              "radio = 'ideal'",
              "gateways = ['g']",
              "[topology]",
              "links = [{from = 's', to = 'g', rate = 5000}, {from = 's', to = 'a'},",
              "  {from = 'a', to = 'b', rate = 900000}, {from = 'b', to = 'g'},",
              "  {from = 'a', to = 'c', rate = 400000}, {from = 'c', to = 'g'}]")
          .pass(20);

  private final Events root = new Events();

  private static final class Events implements ReservedStream.Handler {
    final List<ReservedStream> opened = new ArrayList<>();
    final List<Integer> messages = new ArrayList<>();
    final List<ReservedStream.End> ends = new ArrayList<>();

    @Override
    public void onOpen(ReservedStream stream) {
      opened.add(stream);
    }

    @Override
    public void onMessage(ReservedStream stream, byte[] payload) {
      messages.add((int) payload[0]);
    }

    @Override
    public void onEnd(ReservedStream stream, ReservedStream.End end) {
      ends.add(end);
    }
  }

  private Events open(String from, int port, long rateBps) {
    Events events = new Events();
    run.node(from).openStream(port, rateBps, events);
    return events;
  }

  @BeforeEach
  void accept() {
    run.node("g").acceptStreams(Run.PORT, root);
  }

  @Test
  void aStreamTakesTheWidestPathAndIsPacedToItsRate() {
    assertEquals(900_000, run.node("s").state().widest().flowBps());
    Events source = open("s", Run.PORT, 80_000);
    run.pass(1);
    assertEquals(2 * 80_000, run.reservedBps("b"));
    for (int i = 0; i < 50; i++) {
      byte[] kilobit = new byte[960];
      kilobit[0] = (byte) i;
      source.opened.get(0).send(kilobit, outcome -> {});
    }
    root.opened.get(0).send(new byte[] {7}, outcome -> {});
    run.pass(2.05);
    assertEquals(IntStream.range(0, 21).boxed().toList(), root.messages);
    assertEquals(List.of(7), source.messages);
  }

  @Test
  void competingStreamsAreNeverAdmittedBeyondALink() {
    List<Events> all = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      all.add(open(List.of("s", "a", "b").get(i % 3), Run.PORT, 300_000));
    }
    run.simulation.afterEachEvent(
        () -> {
          for (Board board : run.simulation.boards()) {
            Protocols node = board.node().protocols();
            node.link
                .neighbours()
                .forEach(n -> assertTrue(node.streams.reservedBps(n) <= n.capacityBps()));
          }
        });
    run.pass(60);
    assertTrue(root.opened.size() >= 3);
    for (Events events : all) {
      assertEquals(1, events.opened.size() + events.ends.size());
    }
    long availableBps = run.node("s").state().widest().flowBps();
    assertEquals(
        List.of(new ReservedStream.End(ReservedStream.Reason.REFUSED, availableBps)),
        open("s", Run.PORT, availableBps + 1).ends);
  }

  @Test
  void aStreamIsRoutedAgainWhenARelayDies() {
    Events source = open("s", Run.PORT, 200_000);
    run.pass(1).simulation.kill(run.board("b"));
    source.opened.get(0).send(new byte[] {1}, outcome -> {});
    run.pass(15);
    source.opened.get(0).send(new byte[] {2}, outcome -> {});
    run.pass(1);
    assertEquals(List.of(2), root.messages);
    assertEquals(1, root.opened.size());
    assertEquals(200_000, run.reservedBps("g"));
    assertEquals(2 * 200_000, run.reservedBps("c"));
  }

  @Test
  void aReservationFreesItselfWhenItsSourceDiesOrCloses() {
    Events closing = open("b", Run.PORT, 1000);
    open("s", Run.PORT, 1000);
    run.pass(300).simulation.kill(run.board("s"));
    closing.opened.get(0).close();
    run.pass(120);
    assertEquals(0, run.reservedBps("a") + run.reservedBps("b") + run.reservedBps("g"));
    assertEquals(
        List.of(ReservedStream.Reason.CLOSED, ReservedStream.Reason.LOST),
        root.ends.stream().map(ReservedStream.End::reason).toList());
  }

  @Test
  void aPortThatTheRootDoesNotServeSaysSo() {
    Events source = open("s", Run.PORT + 1, 1000);
    run.pass(1);
    assertEquals(ReservedStream.Reason.NO_LISTENER, source.ends.get(0).reason());
    assertEquals(0, run.reservedBps("a"));
  }
}
