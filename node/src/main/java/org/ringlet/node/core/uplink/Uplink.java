package org.ringlet.node.core.uplink;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.delivery.Message;
import org.ringlet.node.core.delivery.WaitQueue;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.paths.Rules;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Passes messages to a successor among those of about the least cost, and to another as soon as
 * that one is suspect. Without a successor they wait for a bounded time.
 */
public final class Uplink {
  /** The c-DAG has no loop, except after corruption; a message's count of hops is for then. */
  public static final int MAX_HOPS = 255;

  /** Successors share the traffic if they cost at most a transmission over this more. */
  private static final int TOLERANCE_DIVISOR = 3;

  /** Anything on its way to a gateway. It ends here forwarded or dropped. */
  public interface Forwardable extends Message {
    WireWriter encode();

    /** As for {@link Outgoing}. */
    int headerBytes();

    Purpose purpose();
  }

  private final Context context;
  private final Link link;
  private final Dag dag;
  private final ShortestPaths paths;
  private final WaitQueue waiting;
  private final Timers.Timer reroute;
  private final List<Runnable> onWayFound = new ArrayList<>();
  private final List<Runnable> onBreak = new ArrayList<>();
  private List<Neighbour> known = List.of();
  private long lastWayUs;

  public Uplink(Context context, Link link, Dag dag, ShortestPaths paths, WaitQueue waiting) {
    this.context = context;
    this.link = link;
    this.dag = dag;
    this.paths = paths;
    this.waiting = waiting;
    this.reroute = context.timers.create(this::reroute);
    this.lastWayUs = context.nowUs();
    dag.listen(() -> reroute.within(0));
    paths.listen(
        () -> {
          if (!paths.isCorrect()) {
            onBreak.forEach(Runnable::run);
          }
        });
  }

  /** The listener runs when the node has a successor after it had none. */
  public void onWayFound(Runnable listener) {
    onWayFound.add(listener);
  }

  /** The listener runs when a relay on the way may have died, with whatever it held. */
  public void onBreak(Runnable listener) {
    onBreak.add(listener);
  }

  public boolean hasWay() {
    return context.gateway || !dag.successors().isEmpty();
  }

  /** For what only goes to a gateway and back: the mesh's, unless the way there is all fast. */
  public Pace pace() {
    return paths.isCorrect() && !paths.hasSlowWay() ? link.fastestPace() : context.meshPace();
  }

  /** Whether this node or the way from here is short of airtime, so that what can wait should. */
  public boolean isUnderPressure() {
    Neighbour next = nextHop(context.address);
    return next != null && (next.isUnderPressure() || !link.hasSpareAirtime());
  }

  public void send(Forwardable message) {
    Neighbour next = nextHop(message.origin());
    if (next != null) {
      link.send(next, new Hop(message));
    } else if (isIsolated() && context.nowUs() - lastWayUs > context.meshPace().lifetimeUs()) {
      message.finish(Outcome.ISOLATED);
    } else {
      waiting.hold(
          message,
          this,
          () -> send(message),
          () -> isIsolated() ? Outcome.ISOLATED : Outcome.EXPIRED);
    }
  }

  private boolean isIsolated() {
    return known.isEmpty() && paths.status() == Rules.Status.ISOLATED;
  }

  /**
   * Each origin keeps to one successor while the choice stays the same. That spreads the load as
   * chance would, but its messages stay in order, reach one gateway, and keep their short headers.
   */
  public @Nullable Neighbour nextHop(int origin) {
    List<Neighbour> successors = dag.successors();
    if (successors.size() == 1) {
      return successors.get(0).isUp() ? successors.get(0) : null;
    }
    int least = Integer.MAX_VALUE;
    for (Neighbour successor : successors) {
      least = successor.isUp() ? Math.min(least, costOf(successor)) : least;
    }
    Neighbour chosen = null;
    for (Neighbour successor : successors) {
      if (successor.isUp()
          && costOf(successor) - least <= successor.contact().unitCost() / TOLERANCE_DIVISOR
          && (chosen == null || affinity(origin, successor) > affinity(origin, chosen))) {
        chosen = successor;
      }
    }
    return chosen;
  }

  /** Rendezvous hashing, with the odd multiplier of Fibonacci hashing. */
  private static int affinity(int origin, Neighbour successor) {
    int mixed = (origin ^ successor.address()) * 0x9e3779b9;
    return (mixed ^ (mixed >>> 15)) * 0x9e3779b9;
  }

  private int costOf(Neighbour successor) {
    return dag.distanceOf(successor)
        + successor.currentCost(dag.distanceOf(successor) > 0)
        + (successor.isSuspect() ? 2 * ShortestPaths.MAX_DISTANCE : 0);
  }

  private void reroute() {
    List<Neighbour> former = known;
    known = dag.successors();
    if (!former.isEmpty()) {
      lastWayUs = context.nowUs();
    }
    for (Neighbour neighbour : former) {
      if (!neighbour.isUp()) {
        onBreak.forEach(Runnable::run);
      } else if (!known.contains(neighbour)) {
        link.recall(neighbour, message -> message instanceof Hop);
      }
    }
    if (hasWay()) {
      waiting.release(this);
      if (former.isEmpty()) {
        onWayFound.forEach(Runnable::run);
      }
    }
  }

  private final class Hop extends Outgoing {
    private final Forwardable message;

    Hop(Forwardable message) {
      super(
          Priority.DATA, message.purpose(), message.origin(), message.deadlineUs(), message.tag());
      this.message = message;
    }

    @Override
    protected WireWriter encode() {
      return message.encode();
    }

    @Override
    protected int headerBytes() {
      return message.headerBytes();
    }

    @Override
    protected boolean mayWait() {
      return true;
    }

    @Override
    protected boolean hasOtherWay() {
      return dag.successors().stream().anyMatch(successor -> !successor.isSuspect());
    }

    @Override
    protected void onAcknowledged() {
      message.finish(Outcome.FORWARDED);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      send(message);
    }

    @Override
    protected void onDropped(Outcome cause) {
      message.finish(cause);
    }
  }
}
