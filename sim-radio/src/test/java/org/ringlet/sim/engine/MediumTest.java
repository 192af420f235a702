package org.ringlet.sim.engine;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.ringlet.hal.Radio;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Topology;

/**
 * Frames put on the air by hand, in the first second, before any node's own first beacon is due.
 */
class MediumTest {
  private static final byte[] FRAME = new byte[10];

  private Simulation simulation;
  private final List<Long> airtimesUs = new ArrayList<>();

  /** A line a - b - c, with these powers at b if they are numbers. */
  private void start(double fromADbm, double fromCDbm) {
    Topology line = Topology.builder().link("a", "b", 1).link("b", "c", 1).build();
    simulation = new Simulation(Scenario.builder(line).lora(Scenarios.defaultLora()).build());
    simulation.observe(
        new Observer() {
          @Override
          public void onTransmit(long nowUs, Board board, byte[] frame, long us, Message message) {
            assertEquals(FRAME.length, frame.length, "a node's own frame got in the way");
            airtimesUs.add(us);
          }
        });
    simulation.runUntil(0);
    simulation.links().set(simulation.board("a"), simulation.board("b"), 1, fromADbm);
    simulation.links().set(simulation.board("c"), simulation.board("b"), 1, fromCDbm);
  }

  private void send(String from, long atUs, boolean senseFirst) {
    Board board = simulation.board(from);
    simulation.timeline().at(atUs, () -> board.transmit(FRAME, Radio.EVERYONE, senseFirst, null));
  }

  private long heardByB() {
    simulation.runUntil(120_000);
    return simulation.board("b").node().state().counters().get("frames_received");
  }

  @ParameterizedTest(name = "{0} and {1} dBm, {2} us apart")
  @CsvSource({
    "NaN, NaN, 50000, 2",
    "NaN, NaN, 20000, 0",
    "-100, -104, 20000, 0",
    "-100, -106, 20000, 1",
    "-106, -100, 20000, 1",
    "-100, -100, 39500, 1"
  })
  void hiddenSendersCollideUnlessOneIsCaptured(double aDbm, double cDbm, long gapUs, int heard) {
    start(aDbm, cDbm);
    send("a", 0, true);
    send("c", gapUs, true);
    assertEquals(heard, heardByB());
    assertEquals(List.of(41_216L, 41_216L), airtimesUs);
  }

  @Test
  void activityDetectionHoldsAFrameBack() {
    start(Double.NaN, Double.NaN);
    send("a", 0, true);
    send("b", 10_000, true);
    assertEquals(1, heardByB());
    assertEquals(1, airtimesUs.size());
  }

  @Test
  void aRadioThatSendsHearsNothing() {
    start(Double.NaN, Double.NaN);
    send("a", 0, true);
    send("b", 10_000, false);
    assertEquals(0, heardByB());
  }
}
