package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.List;
import org.ringlet.hal.Reception;
import org.ringlet.sim.scenario.Conditions;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.Position;
import org.ringlet.sim.topology.Site;
import org.ringlet.sim.topology.Topology;

/** Boards a to d on one LoRa channel at SF7, with no node: a test puts the frames on the air. */
final class BareRadios implements Observer {
  static final long SEED = 11;
  static final double SENSITIVITY_DBM = -124;
  static final long FRAME_US = 41_216;

  private static final byte[] FRAME = new byte[10];

  record Heard(long atUs, String by, Reception reception) {}

  final Simulation simulation;
  final List<Heard> heard = new ArrayList<>();

  /** When each frame went on the air. */
  final List<Long> startsUs = new ArrayList<>();

  /** What a board does on hearing a frame. */
  Runnable onHeard = () -> {};

  /** The boards are out of each other's reach until {@link #link} says otherwise. */
  BareRadios(Conditions conditions) {
    this(farApart(), conditions);
  }

  BareRadios(Topology topology, Conditions conditions) {
    System.out.println("seed " + SEED);
    simulation =
        new Simulation(
            Scenario.builder(topology)
                .lora(Scenarios.defaultLora())
                .conditions(conditions)
                .seed(SEED)
                .build());
    simulation.observe(this);
    simulation.boards().forEach(this::listen);
    simulation.runUntil(0);
  }

  private static Topology farApart() {
    Topology.Builder builder = Topology.builder();
    for (String name : List.of("a", "b", "c", "d")) {
      builder.node(Site.named(name).at(new Position(100_000.0 * (name.charAt(0) - 'a'), 0)));
    }
    return builder.linksFromPositions().build();
  }

  private void listen(Board board) {
    board.install(
        new Station() {
          @Override
          public void onFrame(int radio, byte[] frame, Reception reception, Object tag) {
            heard.add(new Heard(simulation.nowUs(), board.name(), reception));
            onHeard.run();
          }

          @Override
          public void onTransmitted(int radio, boolean sent) {}
        });
  }

  @Override
  public void onTransmit(long nowUs, Transmission transmission, long airtimeUs) {
    startsUs.add(nowUs);
  }

  /** Both ways; NaN makes it a perfect link from a table. */
  BareRadios link(String one, String other, double dbm) {
    Board a = simulation.board(one);
    Board b = simulation.board(other);
    if (Double.isNaN(dbm)) {
      simulation.links().set(a, b, 1, dbm);
      simulation.links().set(b, a, 1, dbm);
    } else {
      simulation.links().setLevel(a, b, dbm);
      simulation.links().setLevel(b, a, dbm);
    }
    return this;
  }

  BareRadios send(String from, long atUs, boolean senseFirst) {
    simulation.timeline().at(atUs, () -> simulation.board(from).transmit(FRAME, senseFirst));
    return this;
  }

  BareRadios repeat(String from, long firstUs, long everyUs, int count, boolean senseFirst) {
    for (int i = 0; i < count; i++) {
      send(from, firstUs + i * everyUs, senseFirst);
    }
    return this;
  }

  /** Runs until so late, and returns what one board has heard. */
  List<Heard> heardBy(String name, long untilUs) {
    simulation.runUntil(untilUs);
    return heard.stream().filter(frame -> frame.by.equals(name)).toList();
  }
}
