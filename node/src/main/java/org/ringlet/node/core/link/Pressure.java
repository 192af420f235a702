package org.ringlet.node.core.link;

import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.mac.Channel;

/**
 * Judges when data should be held back on one radio. Each frame costs its sender a header and its
 * receiver an acknowledgement, and is one more chance of a collision; so where airtime or the
 * channel runs short, readings wait a little and then share a frame. Otherwise nothing waits.
 */
final class Pressure {
  /** With more messages than this waiting for the channel, a relay takes no more for a while. */
  private static final int CROWDED_QUEUE = 48;

  private static final int PAUSE_SLOTS_PER_MESSAGE = 2;

  /** Above this share of the time in use, long frames are often hit by hidden senders. */
  private static final double BUSY_SHARE = 0.1;

  /** The pause grows by this many beats for the whole of the channel's time. */
  private static final int BEATS_PER_SHARE = 2048;

  /** No pause for packing is longer than this part of a datagram's lifetime. */
  static final int LIFETIME_DIVISOR = 8;

  private final Context context;
  private final RadioInterface radio;
  private final Channel channel;

  /** What the neighbour that last took this node's readings asked for. */
  private long onwardUs;

  private long onwardHeardUs;

  Pressure(Context context, RadioInterface radio) {
    this.context = context;
    this.radio = radio;
    this.channel = radio.channel;
  }

  void onPauseOnward(long us) {
    onwardUs = us;
    onwardHeardUs = context.nowUs();
  }

  /** For how long this node holds back its own readings after a frame. */
  long ownHoldUs() {
    if (!radio.pace.isSlow()) {
      return 0;
    }
    double excess = Math.max(0, channel.busyShare() - BUSY_SHARE);
    long busyUs = (long) (excess * BEATS_PER_SHARE * (double) radio.pace.beatUs());
    return Math.min(limitUs(), Math.max(busyUs, channel.governor.shortfallUs()));
  }

  private long limitUs() {
    return radio.pace.lifetimeUs() / LIFETIME_DIVISOR;
  }

  /** What this node asks of those that send to it. */
  Pause toAsk() {
    long nowUs = context.nowUs();
    // What waits for another relay's pause does not count, or two would keep each other paused.
    int backlog =
        channel.profile.contended() && radio.queue.size() > CROWDED_QUEUE / 2
            ? radio.queue.count(waiting -> !waiting.to().arq.isStopped(nowUs))
            : 0;
    int crowded = radio.pace.isSlow() ? CROWDED_QUEUE : CROWDED_QUEUE / 2;
    long crowdedUs =
        backlog > crowded ? radio.pace.slotUs() * PAUSE_SLOTS_PER_MESSAGE * backlog : 0;
    long strictUs = Math.max(crowdedUs, channel.governor.untilAcksAreSafeUs());
    // Halved at each hop, a gateway's shortage reaches those who add most to it.
    long passedOnUs = nowUs - onwardHeardUs < radio.pace.beaconMaxUs() ? onwardUs / 2 : 0;
    long packingUs =
        Math.max(
            ownHoldUs(),
            passedOnUs < radio.pace.beaconMinUs() ? 0 : Math.min(limitUs(), passedOnUs));
    return strictUs > 0 ? new Pause(strictUs, true) : new Pause(packingUs, false);
  }
}
