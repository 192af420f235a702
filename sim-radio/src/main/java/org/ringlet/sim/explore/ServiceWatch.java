package org.ringlet.sim.explore;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.Judge;
import org.ringlet.sim.results.Tally;
import org.ringlet.sim.scenario.Condition;
import org.ringlet.sim.scenario.Fault;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Traffic;
import org.ringlet.sim.topology.UsableLinks;

/**
 * Requires that a mesh forms in time, and then delivers. That is owed only under a light load, in a
 * network that usable links hold together, once every fault has ended.
 */
final class ServiceWatch {
  private static final double MAX_LOSS = 0.1;
  private static final double MAX_SHARE_LOST = 0.1;

  /** So that one unlucky message among a few is no finding. */
  private static final int TOLERATED_LOSSES = 2;

  private static final int HEADER_BYTES = Limits.TYPICAL_FRAME_BYTES - Traffic.DEFAULT_BYTES;

  private final Simulation simulation;
  private final Limits limits;
  private final boolean owed;
  private final long faultsEndUs;
  private final long dueUs;
  private boolean formed;

  ServiceWatch(Simulation simulation, Limits limits) {
    Scenario scenario = simulation.scenario();
    this.simulation = simulation;
    this.limits = limits;
    this.faultsEndUs = faultsEndUs(scenario);
    this.dueUs = dueUs(scenario, limits);
    this.owed =
        dueUs <= scenario.durationUs()
            && scenario.faults().stream()
                .allMatch(fault -> fault.lastsUs() > 0 && fault.action() != Fault.Action.CLONE)
            && scenario.moves().isEmpty()
            && scenario.topology().changes().isEmpty()
            && scenario.loss() <= MAX_LOSS
            && isLight(scenario)
            && new UsableLinks(scenario.topology()).components().size() == 1;
  }

  /** When the last node has started, and the last fault has ended. */
  private static long faultsEndUs(Scenario scenario) {
    return scenario.faults().stream()
        .mapToLong(fault -> Math.max(fault.atUs(), fault.stopUs()) + fault.lastsUs())
        .reduce(scenario.conditions().us(Condition.START_SPREAD), Math::max);
  }

  /** When the mesh must have formed. */
  static long dueUs(Scenario scenario, Limits limits) {
    return faultsEndUs(scenario)
        + (scenario.faults().isEmpty() ? limits.formingUs() : limits.reformingUs());
  }

  /** How many messages the traffic sends in each of its intervals. */
  static int flows(Traffic traffic, Scenario scenario) {
    return switch (traffic.kind()) {
      case UPLINK, READING, DOWNLINK -> scenario.topology().size() - scenario.gateways().size();
      case UNICAST, CONFIRMED -> traffic.pairs();
      case GROUP, STREAM -> traffic.senders();
    };
  }

  private boolean isLight(Scenario scenario) {
    double framesPerUs = 0;
    for (Traffic traffic : scenario.traffic()) {
      double frames = (double) (traffic.bytes() + HEADER_BYTES) / Limits.TYPICAL_FRAME_BYTES;
      framesPerUs += frames * flows(traffic, scenario) / (double) traffic.everyUs();
    }
    return framesPerUs * (double) limits.lightGapUs() <= 1;
  }

  boolean isOwed() {
    return owed;
  }

  /** Call it often: the mesh need only be found formed once. */
  void checkForming() {
    long nowUs = simulation.nowUs();
    if (!owed || formed || nowUs < faultsEndUs) {
      return;
    }
    String gap = gap();
    formed = gap == null;
    if (!formed && nowUs >= dueUs) {
      String limit =
          Durations.format((dueUs - faultsEndUs) / Durations.SECOND_US * Durations.SECOND_US);
      throw new Violation("forms in time", nowUs, "over the limit of " + limit + ", " + gap);
    }
  }

  private @Nullable String gap() {
    Judge judge = new Judge(simulation);
    boolean hasGateway = !simulation.scenario().gateways().isEmpty();
    for (Board board : simulation.boards().stream().filter(Board::isRelaying).toList()) {
      String fault = judge.joinFault(board);
      if (fault != null) {
        return "node " + board + ": " + fault;
      }
      if (hasGateway && !board.isGateway() && board.successors().isEmpty()) {
        return "node " + board + " has no way to a gateway";
      }
    }
    return null;
  }

  /** For the end of the scenario. What was sent shortly before it may still be under way. */
  void checkDelivery(List<Tally.Fate> fates) {
    long lastUs = simulation.nowUs() - limits.idleSilenceUs();
    List<Tally.Fate> judged =
        fates.stream()
            .filter(fate -> fate.message.sentUs() >= dueUs && fate.message.sentUs() <= lastUs)
            .toList();
    long lost = judged.stream().filter(fate -> !fate.isDelivered()).count();
    if (owed && (double) lost > TOLERATED_LOSSES + MAX_SHARE_LOST * judged.size()) {
      throw new Violation(
          "delivers a light load",
          simulation.nowUs(),
          "%d of the %d messages sent since the mesh was due have not arrived"
              .formatted(lost, judged.size()));
    }
  }
}
