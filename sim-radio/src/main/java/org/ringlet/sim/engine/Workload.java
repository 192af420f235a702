package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.sim.scenario.Traffic;

/** Plays a scenario's traffic. */
final class Workload {
  /** The highest, so that users' own applications are unlikely to want it. */
  static final int PORT = Mesh.LAST_PORT;

  private final Simulation simulation;
  private final Map<Board, Set<String>> memberships = new HashMap<>();
  private final Map<Integer, Message> streamed = new HashMap<>();
  private int messages;

  Workload(Simulation simulation) {
    this.simulation = simulation;
  }

  void onBoot(Board board) {
    if (!simulation.scenario().traffic().isEmpty() || simulation.scenario().leaves().sleep()) {
      board.node().listen(PORT, datagram -> {});
      board.node().listenForReadings(PORT, reading -> true);
    }
    if (simulation.scenario().traffic().stream()
        .anyMatch(each -> each.kind() == Traffic.Kind.STREAM)) {
      board.node().acceptStreams(PORT, new StreamSink(board));
    }
    for (String group : memberships.getOrDefault(board, Set.of())) {
      board.node().join(group);
      simulation.tell(observer -> observer.onJoin(simulation.nowUs(), board, group));
    }
  }

  void schedule(Traffic traffic, RandomGenerator random) {
    List<Board> boards = simulation.online();
    List<Board> gateways = boards.stream().filter(Board::isGateway).toList();
    List<Board> others = boards.stream().filter(board -> !board.isGateway()).toList();
    List<Board> relays = boards.stream().filter(board -> !board.isLeaf()).toList();
    List<Runnable> flows = new ArrayList<>();
    switch (traffic.kind()) {
      case UPLINK, READING -> others.forEach(from -> flows.add(() -> send(traffic, from, null)));
      case DOWNLINK -> {
        for (Board to : others) {
          List<Board> senders = Draws.some(gateways, gateways.size(), random);
          flows.add(
              () ->
                  senders.stream()
                      .filter(Board::isUp)
                      .findFirst()
                      .ifPresent(from -> send(traffic, from, to)));
        }
      }
      case STREAM -> {
        List<Board> senders = others.stream().filter(board -> !board.isLeaf()).toList();
        for (Board from : Draws.some(senders, traffic.senders(), random)) {
          StreamFlow flow = new StreamFlow(from, traffic);
          flows.add(() -> stream(traffic, from, flow));
          // One more interval lets the last message arrive.
          simulation.timeline().at(traffic.stopUs() + traffic.everyUs(), flow::close);
        }
      }
      case UNICAST, CONFIRMED -> {
        Set<List<Board>> pairs = new LinkedHashSet<>();
        while (pairs.size() < Math.min(traffic.pairs(), boards.size() * (boards.size() - 1L))) {
          Board from = Draws.one(boards, random);
          Board to = Draws.one(boards, random);
          if (!from.equals(to) && pairs.add(List.of(from, to))) {
            flows.add(() -> send(traffic, from, to));
          }
        }
      }
      case GROUP -> {
        List<Board> members = Draws.some(relays, traffic.members(), random);
        members.forEach(
            member ->
                memberships.computeIfAbsent(member, key -> new TreeSet<>()).add(traffic.group()));
        Draws.some(members, traffic.senders(), random)
            .forEach(from -> flows.add(() -> send(traffic, from, null)));
      }
    }
    for (Runnable flow : flows) {
      long firstUs = traffic.startUs() + random.nextLong(traffic.everyUs());
      simulation.timeline().repeat(firstUs, traffic.everyUs(), traffic.stopUs(), flow);
    }
  }

  /** One reading of the usual size, outside any flow. */
  void submitReading(Board from) {
    send(Traffic.of(Traffic.Kind.READING, 0, 0, 0, Traffic.DEFAULT_BYTES), from, null);
  }

  private Message announce(Traffic traffic, Board from, @Nullable Board to) {
    String group = traffic.kind() == Traffic.Kind.GROUP ? traffic.group() : null;
    Message message =
        new Message(
            messages++, traffic.kind(), simulation.nowUs(), traffic.bytes(), from, to, group);
    simulation.tell(observer -> observer.onSend(message));
    return message;
  }

  private void onOutcome(Message message, Outcome outcome) {
    if (!message.isFollowed() && outcome.isDrop()) {
      simulation.tell(
          observer -> observer.onDrop(simulation.nowUs(), message, message.source(), outcome));
    }
    simulation.tell(observer -> observer.onOutcome(simulation.nowUs(), message, outcome));
  }

  private void send(Traffic traffic, Board from, @Nullable Board to) {
    if (!from.isUp()) {
      return;
    }
    Message message = announce(traffic, from, to);
    byte[] payload = new byte[traffic.bytes()];
    Copy tag = new Copy(message, from, null);
    Consumer<Outcome> outcome = result -> onOutcome(message, result);
    Address address = to == null ? null : to.address();
    switch (traffic.kind()) {
      case READING -> from.submitReading(message, PORT, payload);
      case GROUP -> from.node().sendToGroup(traffic.group(), PORT, payload, tag, outcome);
      case CONFIRMED ->
          from.node().sendConfirmed(Objects.requireNonNull(address), PORT, payload, tag, outcome);
      default -> from.node().send(address, PORT, payload, tag, outcome);
    }
  }

  private void stream(Traffic traffic, Board from, StreamFlow flow) {
    if (flow.isReady()) {
      Message message = announce(traffic, from, null);
      streamed.put(message.id(), message);
      flow.send(message, outcome -> onOutcome(message, outcome));
    }
  }

  /** Takes streams while its board is the root. */
  private final class StreamSink implements ReservedStream.Handler {
    private final Board board;

    StreamSink(Board board) {
      this.board = board;
    }

    @Override
    public void onOpen(ReservedStream stream) {}

    @Override
    public void onMessage(ReservedStream stream, byte[] payload) {
      Message message = Objects.requireNonNull(streamed.get(StreamFlow.numberOf(payload)));
      simulation.tell(observer -> observer.onDeliver(simulation.nowUs(), message, List.of(board)));
    }

    @Override
    public void onEnd(ReservedStream stream, ReservedStream.End end) {}
  }
}
