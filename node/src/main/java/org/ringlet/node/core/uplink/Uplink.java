package org.ringlet.node.core.uplink;

import java.util.ArrayDeque;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Passes messages to a successor: at random among those of about the least cost, and to another as
 * soon as that one is suspect. Without a successor they wait for a bounded time.
 */
public final class Uplink {
  private static final int MAX_WAITING = 256;

  /** Anything on its way to a gateway. It ends here forwarded or dropped. */
  public interface Cargo {
    int origin();

    long deadlineUs();

    @Nullable Object tag();

    WireWriter encode();

    default Purpose purpose() {
      return Purpose.DATA;
    }

    void finish(Outcome outcome);
  }

  private final Context context;
  private final Link link;
  private final Dag dag;
  private final ShortestPaths paths;
  private final ArrayDeque<Cargo> waiting = new ArrayDeque<>();
  private final Timers.Timer expiry;
  private final Timers.Timer reroute;
  private List<Neighbour> known = List.of();
  private long lastWayUs;

  public Uplink(Context context, Link link, Dag dag, ShortestPaths paths) {
    this.context = context;
    this.link = link;
    this.dag = dag;
    this.paths = paths;
    this.expiry = context.timers.create(this::expire);
    this.reroute = context.timers.create(this::reroute);
    this.lastWayUs = context.nowUs();
    dag.listen(() -> reroute.within(0));
  }

  public boolean hasWay() {
    return !dag.successors().isEmpty();
  }

  public void send(Cargo cargo) {
    Neighbour next = choose();
    if (next != null) {
      link.send(next, new Hop(cargo));
    } else if (isIsolated() && context.nowUs() - lastWayUs > context.pace.holdUs()) {
      cargo.finish(Outcome.ISOLATED);
    } else if (waiting.size() >= MAX_WAITING) {
      cargo.finish(Outcome.QUEUE_FULL);
    } else {
      waiting.add(cargo);
      expiry.within(cargo.deadlineUs() - context.nowUs());
    }
  }

  private boolean isIsolated() {
    return known.isEmpty() && paths.status() == Rules.Status.ISOLATED;
  }

  private @Nullable Neighbour choose() {
    int least = Integer.MAX_VALUE;
    for (Neighbour successor : dag.successors()) {
      least = Math.min(least, costOf(successor));
    }
    Neighbour chosen = null;
    int candidates = 0;
    for (Neighbour successor : dag.successors()) {
      if (successor.isUp()
          && costOf(successor) - least <= Neighbour.COST_UNIT / 2
          && context.random.nextInt(++candidates) == 0) {
        chosen = successor;
      }
    }
    return chosen;
  }

  private int costOf(Neighbour successor) {
    return dag.costVia(successor) + (successor.isSuspect() ? 2 * ShortestPaths.MAX_DISTANCE : 0);
  }

  private void reroute() {
    List<Neighbour> former = known;
    known = dag.successors();
    if (!former.isEmpty()) {
      lastWayUs = context.nowUs();
    }
    for (Neighbour neighbour : former) {
      if (!known.contains(neighbour)) {
        link.recall(neighbour, message -> message instanceof Hop);
      }
    }
    if (hasWay()) {
      takeWaiting(cargo -> true).forEach(this::send);
    }
  }

  private void expire() {
    Outcome cause = isIsolated() ? Outcome.ISOLATED : Outcome.EXPIRED;
    takeWaiting(cargo -> cargo.deadlineUs() <= context.nowUs())
        .forEach(cargo -> cargo.finish(cause));
    waiting.forEach(cargo -> expiry.within(cargo.deadlineUs() - context.nowUs()));
  }

  public void dropAll() {
    takeWaiting(cargo -> true).forEach(cargo -> cargo.finish(Outcome.NODE_DOWN));
  }

  private List<Cargo> takeWaiting(Predicate<Cargo> test) {
    List<Cargo> taken = waiting.stream().filter(test).toList();
    waiting.removeIf(test);
    return taken;
  }

  private final class Hop extends Outgoing {
    private final Cargo cargo;

    Hop(Cargo cargo) {
      super(Priority.DATA, cargo.origin(), cargo.deadlineUs(), cargo.tag());
      this.cargo = cargo;
    }

    @Override
    protected Purpose purpose(Kind kind) {
      return cargo.purpose();
    }

    @Override
    protected WireWriter encode() {
      return cargo.encode();
    }

    @Override
    protected boolean hasOtherWay() {
      return dag.successors().stream().anyMatch(successor -> !successor.isSuspect());
    }

    @Override
    protected void onAcknowledged() {
      cargo.finish(Outcome.FORWARDED);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {

      send(cargo);
    }

    @Override
    protected void onDropped(Outcome cause) {
      cargo.finish(cause);
    }
  }
}
