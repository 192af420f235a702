package org.ringlet.sim.engine;

import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;
import org.ringlet.sim.scenario.Fault;

/** Plays a scenario's faults. */
final class Faults {
  private final Simulation simulation;

  /** How many kills hold each board down; it starts again when the last one ends. */
  private final int[] kills;

  Faults(Simulation simulation) {
    this.simulation = simulation;
    this.kills = new int[simulation.boards().size()];
  }

  void schedule(Fault fault, RandomGenerator random) {
    Runnable inject = () -> inject(fault, random);
    if (fault.everyUs() == 0) {
      simulation.timeline().at(fault.atUs(), inject);
    } else {
      simulation.timeline().repeat(fault.atUs(), fault.everyUs(), fault.stopUs(), inject);
    }
  }

  /** Starts a board for the first time or for a wake, unless a kill holds it down. */
  void start(Board board) {
    if (kills[board.index] == 0) {
      simulation.revive(board);
    }
  }

  private void inject(Fault fault, RandomGenerator random) {
    List<Board> victims = victims(fault, random);
    Runnable undo =
        switch (fault.action()) {
          case KILL, REBOOT -> kill(victims);
          case CLONE -> {
            List<Board> copies = victims.stream().skip(1).toList();
            copies.forEach(copy -> copy.setAddress(victims.get(0).address()));
            yield kill(copies);
          }
          case SPLIT -> {
            Set<Board> side = Set.copyOf(victims);
            yield simulation.links().cut((a, b) -> side.contains(a) && !side.contains(b));
          }
          case CUT -> {
            Set<Fault.Pair> pairs = Set.copyOf(fault.links());
            yield simulation
                .links()
                .cut((a, b) -> pairs.contains(new Fault.Pair(a.name(), b.name())));
          }
          case CORRUPT -> {
            new Corruption(simulation, random).inject(victims);
            yield () -> {};
          }
        };
    if (fault.lastsUs() > 0) {
      simulation.timeline().after(fault.lastsUs(), undo);
    }
  }

  private List<Board> victims(Fault fault, RandomGenerator random) {
    if (!fault.nodes().isEmpty()) {
      return fault.nodes().stream().map(simulation::board).toList();
    }
    List<Board> eligible =
        simulation.boards().stream()
            .filter(board -> board.isUp() && !board.sleeps())
            .filter(board -> fault.action() == Fault.Action.CORRUPT || !board.isGateway())
            .toList();
    return Draws.some(eligible, fault.count(), random);
  }

  private Runnable kill(List<Board> victims) {
    for (Board board : victims) {
      kills[board.index]++;
      simulation.kill(board);
    }
    return () -> {
      for (Board board : victims) {
        if (--kills[board.index] == 0 && simulation.online().contains(board)) {
          simulation.revive(board);
        }
      }
    };
  }
}
