package org.ringlet.sim.explore;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.ringlet.node.api.Outcome;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Message;
import org.ringlet.sim.engine.Observer;
import org.ringlet.sim.scenario.Traffic;

/** Requires that every send ends in exactly one outcome, at the latest when its node stops. */
final class OutcomeWatch implements Observer {
  static final String GUARANTEE = "one outcome";

  private final Consumer<Violation> report;
  private final Set<Message> waiting = new LinkedHashSet<>();

  /** It does not throw from inside a node, which would take that for an application's error. */
  OutcomeWatch(Consumer<Violation> report) {
    this.report = report;
  }

  @Override
  public void onSend(Message message) {
    // A reading has no callback: it stays in the outbox until it has arrived.
    if (message.kind() != Traffic.Kind.READING) {
      waiting.add(message);
    }
  }

  @Override
  public void onOutcome(long nowUs, Message message, Outcome outcome) {
    if (!waiting.remove(message)) {
      report.accept(new Violation(GUARANTEE, nowUs, message + " has a second, " + outcome.label()));
    }
  }

  @Override
  public void onDown(long nowUs, Board board) {
    for (Message message : waiting) {
      if (message.source().equals(board)) {
        report.accept(
            new Violation(GUARANTEE, nowUs, message + " has none, and its node has stopped"));
      }
    }
  }

  boolean isComplete() {
    return waiting.isEmpty();
  }

  void requireComplete(long nowUs) {
    if (!isComplete()) {
      throw new Violation(GUARANTEE, nowUs, waiting.iterator().next() + " still has none");
    }
  }
}
