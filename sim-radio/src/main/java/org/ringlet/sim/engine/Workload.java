package org.ringlet.sim.engine;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.sim.scenario.Traffic;

/** Plays a scenario's traffic. */
final class Workload {
  /** The highest, so that users' own applications are unlikely to want it. */
  static final int PORT = Mesh.LAST_PORT;

  private final Simulation simulation;
  private final Map<Board, Set<String>> memberships = new HashMap<>();
  private int messages;

  Workload(Simulation simulation) {
    this.simulation = simulation;
  }

  void onBoot(Board board) {
    if (!simulation.scenario().traffic().isEmpty()) {
      board.node().listen(PORT, datagram -> {});
      board.node().listenForReadings(PORT, reading -> true);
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
      case UNICAST -> {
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
        List<Board> members = Draws.some(boards, traffic.members(), random);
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

  private void send(Traffic traffic, Board from, @Nullable Board to) {
    if (!from.isUp()) {
      return;
    }
    String group = traffic.kind() == Traffic.Kind.GROUP ? traffic.group() : null;
    Message message =
        new Message(
            messages++, traffic.kind(), simulation.nowUs(), traffic.bytes(), from, to, group);
    simulation.tell(observer -> observer.onSend(message));
    byte[] payload = new byte[traffic.bytes()];
    if (traffic.kind() == Traffic.Kind.READING) {
      from.submitReading(message, PORT, payload);
    } else if (group != null) {
      from.node().sendToGroup(group, PORT, payload, new Copy(message, from, null), outcome -> {});
    } else {
      Address address = to == null ? null : to.address();
      from.node().send(address, PORT, payload, new Copy(message, from, null), outcome -> {});
    }
  }
}
