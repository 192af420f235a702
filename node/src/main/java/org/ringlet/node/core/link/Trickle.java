package org.ringlet.node.core.link;

import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;

/**
 * Paces beacons as RFC 6206 does: the interval grows while nothing changes and collapses when
 * something does. Nothing is suppressed, since every node's beacon says something of its own.
 */
final class Trickle {
  /** Twice the RFC's factor, which halves the beacons that each change costs. */
  private static final int GROWTH = 4;

  private final Context context;
  private final Pace pace;
  private final Timers.Timer timer;
  private long minimumUs;
  private long intervalUs;

  Trickle(Context context, Pace pace, Runnable onDue) {
    this.context = context;
    this.pace = pace;
    this.timer = context.timers.create(onDue);
    this.minimumUs = pace.beaconMinUs();
    this.intervalUs = minimumUs;
    timer.after(context.random.nextLong(2 * minimumUs));
  }

  /** Shortens the interval to so many times the minimum, unless it is shorter already. */
  void reset(int minimums) {
    intervalUs = Math.min(intervalUs, minimums * minimumUs);
    // While the timer is not set, a beacon waits for the channel and will carry the change.
    timer.within(intervalUs / 2 + context.random.nextLong(intervalUs / 2));
  }

  /** The minimum grows with the crowd, so that a neighbourhood's beacons keep to their share. */
  void onSent(int neighbours) {
    minimumUs = pace.beaconMinUs() + pace.beaconMinUs() * neighbours / 6;
    intervalUs = Math.min(GROWTH * intervalUs, pace.beaconMaxUs());
    timer.within(context.jitter(intervalUs));
  }
}
