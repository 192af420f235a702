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

  /**
   * At first a node waits so many beacon minimums, for its neighbours' lists save notifications.
   */
  private static final int FIRST_BEACON_MINS = 8;

  /**
   * On a slow radio it waits for so many times {@link Pace#settleUs}, until a gateway has
   * everyone's report. The left side waits longer still, since its neighbour's notification will
   * mostly come.
   */
  private static final int FIRST_SETTLINGS_RIGHT = 3;

  private static final int FIRST_SETTLINGS_LEFT = 9;

  /** The check that follows a change comes after the period divided by this. */
  private static final int EARLY_CHECK_RIGHT = 32;

  private static final int EARLY_CHECK_LEFT = 8;
  private static final int EARLY_CHECK_SLOW = 4;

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
  private int retries;

  /** A datagram has found this edge wrong, so the next notification does not wait for airtime. */
  private boolean inDemand;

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
    return pace.tuning().ringCheckBeacons() * pace.beaconMaxUs();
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

  private boolean isSettled() {
    return confirmed
        && route != null
        && cache.nearest(metric, context.address, gap(neighbour), false) == Addresses.NONE;
  }

  void onLearnt(int address) {
    if (gap(address) < gap(neighbour)) {
      retries = neighbour == Addresses.NONE ? 0 : retries;
      askSoon();
    }
  }

  private void askSoon() {
    Pace pace = context.meshPace();
    long baseUs = pace.isSlow() ? pace.beaconGraceUs() : pace.beaconMinUs();
    if (neighbour == Addresses.NONE) {
      int settlings = metric == Metric.RIGHTWARD ? FIRST_SETTLINGS_RIGHT : FIRST_SETTLINGS_LEFT;
      baseUs = Math.max(FIRST_BEACON_MINS * pace.beaconMinUs(), settlings * pace.settleUs());
    }
    // The first wait is drawn once, or each address learnt would be a chance to shorten it.
    if (!asking && !(neighbour == Addresses.NONE && timer.isSet())) {
      timer.within(context.jitter(Pace.backOff(baseUs, retries, periodUs(pace))));
    }
  }

  /** Changes can cross on the way and leave an edge one-sided, so a check follows each. */
  private void checkSoon() {
    Pace pace = context.meshPace();
    if (metric == Metric.RIGHTWARD) {
      timer.within(
          context.jitter(periodUs(pace) / (pace.isSlow() ? EARLY_CHECK_SLOW : EARLY_CHECK_RIGHT)));
    } else if (!pace.isSlow()) {
      timer.within(context.jitter(periodUs(pace) / EARLY_CHECK_LEFT));
    }
  }

  private void rest() {
    int hops = Math.max(CHEAP_HOPS, route == null ? 0 : route.hops());
    long periodUs = periodUs(context.meshPace()) * hops / CHEAP_HOPS;
    timer.after(metric == Metric.RIGHTWARD ? context.jitter(periodUs) : 2 * periodUs);
  }

  private void onTimer() {
    if (link.neighbours().isEmpty()) {
      asking = false;
      route = null;
      setNeighbour(Addresses.NONE);
      return;
    }
    if (!inDemand && ring.mustYield()) {
      timer.after(context.jitter(context.meshPace().longAnswerUs()));
      return;
    }
    inDemand = false;
    // A search for a new neighbour is shortest through a gateway. Every other try does without.
    boolean viaGateway = context.meshPace().isSlow() && route == null && retries % 2 == 0;
    askedUs = context.nowUs();
    asking = metric == Metric.LEFTWARD || !isSettled();
    if (asking) {
      confirmed = false;
      Pace pace = context.meshPace();
      timer.after(
          context.jitter(Pace.backOff(2 * pace.longAnswerUs(), retries++, periodUs(pace) / 2)));
    } else {
      retries = 0;
      rest();
    }
    ring.notifyNeighbour(this, !asking, viaGateway);
  }

  /** Takes the node at the end of a route, which has just been travelled, as the neighbour. */
  void adopt(Route to, int itsBoot) {
    Route former = route;
    boolean changed = to.last() != neighbour;
    if (changed) {
      retries = 0;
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
    } else if (context.nowUs() - askedUs > periodUs(context.meshPace()) / 2) {
      retries = 0;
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
      askAfterBreak();
    } else if (link.neighbours().isEmpty()) {
      timer.within(0);
    }
  }

  void onEdgeBroken(int named) {
    if (named != Addresses.NONE && named == neighbour) {
      confirmed = false;
      askAfterBreak();
    }
  }

  /**
   * On a slow radio one lost link breaks many edges, and few of them are needed before the next.
   */
  private void askAfterBreak() {
    Pace pace = context.meshPace();
    if (!pace.isSlow()) {
      askSoon();
    } else if (!asking) {
      timer.within(context.jitter(pace.beaconMaxUs()));
    }
  }

  void onDeadEnd() {
    if (!asking && context.nowUs() - askedUs > context.meshPace().lifetimeUs() / 2) {
      confirmed = false;
      inDemand = true;
      timer.within(context.jitter(context.meshPace().beaconMinUs()));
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
    retries = noise.random().nextInt(4);
    timer.after(noise.random().nextLong(periodUs(context.meshPace())));
  }

  void plant(Route to) {
    route = to.hops() == 0 ? null : to;
    confirmed = true;
    asking = false;
    setNeighbour(to.hops() == 0 ? Addresses.NONE : to.last());
  }
}
