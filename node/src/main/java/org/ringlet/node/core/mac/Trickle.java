package org.ringlet.node.core.mac;

import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;

/**
 * Paces beacons as RFC 6206 does: the interval grows while nothing changes and collapses when
 * something does. Nothing is suppressed, since every node's beacon says something of its own.
 */
public final class Trickle {
  /**
   * For each so many nodes in range, the shortest interval is longer by one {@code beaconMinUs}.
   */
  private static final int NODES_PER_MINIMUM = 6;

  private final Context context;
  private final Channel channel;
  private final Timers.Timer timer;
  private long intervalUs;

  public Trickle(Context context, Channel channel, Runnable onDue) {
    this.context = context;
    this.channel = channel;
    this.timer = context.timers.create(onDue);
    this.intervalUs = channel.pace.beaconMinUs();
    // When all start together, the gateway's beacon is the one that the others need to hear.
    long listenUs = channel.pace.isSlow() && !context.gateway ? intervalUs : 0;
    timer.after(listenUs + context.random.nextLong(listenUs == 0 ? intervalUs : 3 * listenUs));
  }

  /** It grows with the crowd, so that a neighbourhood's beacons keep to their share. */
  public long minimumUs() {
    long aloneUs = channel.pace.beaconMinUs();
    return aloneUs + aloneUs * channel.crowd() / NODES_PER_MINIMUM;
  }

  /** Shortens the interval to so many times the minimum, unless it is shorter already. */
  public void reset(int minimums) {
    intervalUs = Math.min(intervalUs, minimums * minimumUs());
    timer.within(intervalUs / 2 + context.random.nextLong(intervalUs / 2));
  }

  /** The beacon has carried every change so far. */
  public void onSent() {
    Pace pace = channel.pace;
    intervalUs = Math.min(pace.tuning().beaconGrowth() * intervalUs, pace.beaconMaxUs());
    timer.within(context.jitter(intervalUs));
  }
}
