package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.Node;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.engine.Transmission;
import org.ringlet.sim.results.Judge;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

/** A simulation under a test's control, with what its observers saw. */
final class Run implements Observer {
  static final long SECOND_US = 1_000_000;
  static final int HOUR_S = 3600;
  static final int PORT = Mesh.FIRST_USER_PORT;

  /** In the sub-band that allows a duty cycle of 10%. */
  static final double TEN_PERCENT_MHZ = 869.525;

  static final String LORA = loraTable(TEN_PERCENT_MHZ, 7);

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Sent(long atUs, Board board, byte[] frame, Message message) {}

  final Simulation simulation;
  final Tally tally;
  final List<Sent> frames = new ArrayList<>();
  final List<List<String>> paths = new ArrayList<>();

  /** TOML lines, of which those before the first table may leave out the duration. */
  Run(String... toml) {
    this(Scenarios.parse("duration = \"48h\"\n" + String.join("\n", toml).replace('\'', '"')));
  }

  Run(Scenario scenario) {
    System.out.println("seed " + scenario.seed());
    simulation = new Simulation(scenario);
    tally = new Tally(simulation);
    simulation.observe(this);
  }

  static Run ideal(String topology, String... more) {
    return new Run(
        "topology = '" + topology + "'",
        "radio = 'ideal'",
        "gateways = ['0']",
        String.join("\n", more));
  }

  /** The topology is a generator or an inline table. */
  static Run lora(String topology, double megahertz, int spreadingFactor, String... more) {
    return new Run(
        "topology = " + (topology.startsWith("{") ? topology : "'" + topology + "'"),
        "radio = 'lora'",
        "gateways = ['0']",
        String.join("\n", more),
        loraTable(megahertz, spreadingFactor));
  }

  private static String loraTable(double megahertz, int spreadingFactor) {
    return "[lora]\nregion = 'EU868'\nbandwidth_khz = 125\nfrequency_mhz = %s\nspreading_factor = %s"
        .formatted(megahertz, spreadingFactor);
  }

  static String traffic(String kind, String start, String stop, String every) {
    return "[[traffic]]\nkind = '%s'\nstart = '%s'\nstop = '%s'\nevery = '%s'\nbytes = 20"
        .formatted(kind, start, stop, every);
  }

  @Override
  public void onTransmit(long nowUs, Transmission sent, long airtimeUs) {
    frames.add(new Sent(nowUs, sent.sender(), sent.frame(), sent.message()));
  }

  @Override
  public void onDeliver(long nowUs, Message message, List<Board> path) {
    paths.add(path.stream().map(Board::name).toList());
  }

  Run pass(double seconds) {
    simulation.runUntil(simulation.nowUs() + (long) (seconds * 1e6));
    return this;
  }

  /** Runs in steps until the condition holds, and fails after an hour of virtual time. */
  void until(double stepS, BooleanSupplier condition) {
    long deadlineUs = simulation.nowUs() + HOUR_S * SECOND_US;
    while (!condition.getAsBoolean()) {
      assertTrue(simulation.nowUs() < deadlineUs, "not within an hour");
      pass(stepS);
    }
  }

  void reboot(Object name, double offS) {
    simulation.kill(board(name));
    pass(offS).simulation.revive(board(name));
  }

  long reservedBps(Object name) {
    return node(name).state().neighbours().stream().mapToLong(NodeState.Link::reservedBps).sum();
  }

  Board board(Object name) {
    return simulation.board(name.toString());
  }

  Node node(Object name) {
    return board(name).node();
  }

  long count(Object name, String counter) {
    return node(name).state().counters().get(counter);
  }

  List<String> neighbours(Object name) {
    return node(name).state().neighbours().stream()
        .map(link -> simulation.nameOf(link.address().value()))
        .sorted()
        .toList();
  }

  Runnable cut(Object a, Object b) {
    return simulation.links().cut((from, to) -> from.equals(board(a)) && to.equals(board(b)));
  }

  /** Sends with confirmation, and waits for the outcome. */
  Outcome send(Object from, Address to, byte[] payload) {
    List<Outcome> outcomes = new ArrayList<>();
    node(from).sendConfirmed(to, PORT, payload, outcomes::add);
    pass(node(from).protocols().context.pace.lifetimeUs() / 1e6 + 1);
    assertEquals(1, outcomes.size());
    return outcomes.get(0);
  }

  List<Datagram> listen(Object name) {
    List<Datagram> inbox = new ArrayList<>();
    node(name).listen(PORT, inbox::add);
    return inbox;
  }

  Summary.Delivery delivery(String kind) {
    return tally.summary(0).traffic().get(kind);
  }

  void assertConverged() {
    Judge judge = new Judge(simulation);
    for (Board board : simulation.boards().stream().filter(Board::isRelaying).toList()) {
      assertNull(judge.staleNeighbourFault(board), board.name());
      assertNull(judge.joinFault(board), board.name());
      assertNull(judge.uplinkFault(board), board.name());
      assertNull(judge.rootFault(board), board.name());
      assertNull(judge.ringFault(board), board.name());
    }
  }
}
