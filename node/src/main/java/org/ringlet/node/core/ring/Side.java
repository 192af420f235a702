package org.ringlet.node.core.ring;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.route.Break;
import org.ringlet.node.core.route.Metric;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.RouteCache;

/**
 * One of a node's two ring edges.
 *
 * <p>It is repaired on change or on use. The clock is only the last resort: each node sends a check
 * to its right now and then, and asks its left if none has come from there.
 */
final class Side {

  /** Checks cost in proportion to the square of the hops; beyond this many they get rarer. */
  private static final int CHEAP_HOPS = 6;

  private final Context context;
  private final Link link;
  private final RouteCache cache;
  private final Ring ring;
  private final Metric metric;
  private final Timers.Timer timer;

  /** Kept until its replacement is acknowledged, even if its route is lost. */
  private int neighbour = Addresses.NONE;

  private @Nullable Route route;
  private boolean confirmed;

  /** Whether a notification is out, and the timer is its timeout. */
  private boolean asking;

  /** Notifications since the edge last changed or rested; each waits longer than the last. */
  private int fruitless;

  private long askedUs;
  private long heardUs;
  private int tornDownBy = Addresses.NONE;
  private int boot;

  Side(Context context, Link link, RouteCache cache, Ring ring, Metric metric) {
    this.context = context;
    this.link = link;
    this.cache = cache;
    this.ring = ring;
    this.metric = metric;
    this.timer = context.timers.create(this::onTimer);
  }

  static long periodUs(Pace pace) {
    return 5 * pace.beaconMaxUs();
  }

  int neighbour() {
    return neighbour;
  }

  @Nullable Route route() {
    return route;
  }

  private long gap(int address) {
    return address == Addresses.NONE ? Metric.FARTHEST : metric.distance(context.address, address);
  }

  boolean isFalseEnd() {
    return metric == Metric.LEFTWARD
        && (neighbour == Addresses.NONE || Addresses.isLower(context.address, neighbour))
        && ring.towardLowerThan(context.address) != null;
  }

  private boolean isSettled() {
    return confirmed
        && route != null
        && !isFalseEnd()
        && cache.nearest(metric, context.address, gap(neighbour), false) == Addresses.NONE;
  }

  void onLearnt(int address) {
    if (gap(address) < gap(neighbour)) {
      fruitless = neighbour == Addresses.NONE ? 0 : fruitless;
      askSoon();
    }
  }

  /** At first a node waits longer, for its neighbours' lists save many notifications. */
  void askSoon() {
    if (!asking) {
      long baseUs = (neighbour == Addresses.NONE ? 8 : 1) * context.pace.beaconMinUs();
      timer.within(context.jitter(Pace.backOff(baseUs, fruitless, periodUs(context.pace))));
    }
  }

  /** Changes can cross on the way and leave an edge one-sided, so a check follows each. */
  void checkSoon() {
    if (!asking) {
      timer.within(context.jitter(periodUs(context.pace) / (metric == Metric.RIGHTWARD ? 32 : 8)));
    }
  }

  private void rest() {
    int hops = Math.max(CHEAP_HOPS, route == null ? 0 : route.hops());
    long periodUs = periodUs(context.pace) * hops / CHEAP_HOPS;
    timer.after(metric == Metric.RIGHTWARD ? context.jitter(periodUs) : 2 * periodUs);
  }

  private void onTimer() {
    if (link.neighbours().isEmpty()) {
      asking = false;
      route = null;
      setNeighbour(Addresses.NONE);
      return;
    }
    askedUs = context.nowUs();
    asking = metric == Metric.LEFTWARD || !isSettled();
    if (asking) {
      confirmed = false;
      Pace pace = context.pace;
      timer.after(
          context.jitter(Pace.backOff(2 * pace.answerUs(), fruitless++, periodUs(pace) / 2)));
    } else {
      fruitless = 0;
      rest();
    }
    ring.notifyNeighbour(this, !asking);
  }

  /** Takes the node at the end of a route, which has just been travelled, as the neighbour. */
  void adopt(Route to, int itsBoot) {
    Route former = route;
    boolean changed = to.last() != neighbour;
    if (changed) {
      fruitless = 0;
    } else if (itsBoot != boot && former != null) {
      ring.onTwoBoots(former, to);
    }
    boot = itsBoot;
    route = to;
    confirmed = true;
    asking = false;
    heardUs = context.nowUs();
    setNeighbour(to.last());
    // On the right the timer is the next check's, which the neighbour counts on.
    rest();
    if (changed) {
      checkSoon();
    }
    if (!isSettled()) {
      askSoon();
    } else if (context.nowUs() - askedUs > periodUs(context.pace) / 2) {
      fruitless = 0;
    }
    if (changed && former != null) {
      ring.tearDown(this, former);
    }
  }

  void onAdopted(Route from, int itsBoot) {
    if (gap(from.last()) > gap(neighbour)) {
      if (heardUs >= askedUs && route != null) {
        ring.tearDown(this, from);
        return;
      }
      // The notification was meant for the neighbour and could not find it.
      cache.doubt(neighbour);
    }
    adopt(from, itsBoot);
    if (from.last() == tornDownBy) {
      onTornDown(tornDownBy); // The tear-down may have overtaken this acknowledgement.
    }
    tornDownBy = Addresses.NONE;
  }

  void onTornDown(int by) {
    if (asking) {
      tornDownBy = by;
    } else if (by == neighbour) {
      confirmed = false;
      askSoon();
    }
  }

  void onBreak(Break broken) {
    if (route != null && route.crossing(broken) >= 0) {
      route = null;
      askSoon();
    } else if (link.neighbours().isEmpty()) {
      timer.within(0);
    }
  }

  void onEdgeBroken(int named) {
    if (named != Addresses.NONE && named == neighbour) {
      confirmed = false;
      askSoon();
    }
  }

  void onDeadEnd() {
    if (context.nowUs() - askedUs > context.pace.holdUs() / 2) {
      onEdgeBroken(neighbour);
    }
  }

  private void setNeighbour(int address) {
    if (neighbour != address) {
      neighbour = address;
      ring.onNeighbourChanged();
    }
  }

  void corrupt(Noise noise) {
    plant(Route.random(context.address, noise));
    confirmed = noise.flip();
    boot = noise.random().nextInt();
    tornDownBy = noise.address();
    fruitless = noise.random().nextInt(4);
    timer.after(noise.random().nextLong(periodUs(context.pace)));
  }

  void plant(Route to) {
    route = to.hops() == 0 ? null : to;
    confirmed = true;
    asking = false;
    setNeighbour(to.hops() == 0 ? Addresses.NONE : to.last());
  }
}
