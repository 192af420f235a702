package org.ringlet.node.core.link;

import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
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
  private static final int LIFETIME_DIVISOR = 8;

  private static final int TIGHT_LIFETIME_DIVISOR = 4;

  /** For so many longest beacon intervals a pause is taken to show how things stand. */
  static final int REMEMBERED_BEACONS = 2;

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

  long limitUs() {
    Pace pace = radio.pace;
    return pace.lifetimeUs() / (pace.isTight() ? TIGHT_LIFETIME_DIVISOR : LIFETIME_DIVISOR);
  }

  /** What this node asks of those that send to it. */
  Pause toAsk() {
    long strictUs = Math.max(backlogUs(), channel.governor.untilAcksAreSafeUs());
    long packingUs = Math.max(ownHoldUs(), passedOnUs());
    return strictUs > 0 ? new Pause(strictUs, true) : new Pause(packingUs, false);
  }

  /**
   * A shortage further on concerns those who send through this node too. Halved at each hop, it
   * reaches those who add most to it; under a tight duty cycle every frame counts, and all hear of
   * it.
   */
  private long passedOnUs() {
    Pace pace = radio.pace;
    long us = Math.min(limitUs(), pace.isTight() ? onwardUs : onwardUs / 2);
    boolean recent = context.nowUs() - onwardHeardUs < REMEMBERED_BEACONS * pace.beaconMaxUs();
    return recent && us >= pace.beaconMinUs() ? us : 0;
  }

  /** A relay with a long queue asks for the time that it needs to catch up. */
  private long backlogUs() {
    Pace pace = radio.pace;
    // In a shared frame a message takes about half a slot.
    double eachUs = pace.slotUs() / 2.0 / channel.governor.sustainedShare();
    double tooMany =
        Math.min(pace.isSlow() ? CROWDED_QUEUE : CROWDED_QUEUE / 2, (double) limitUs() / eachUs);
    if (!channel.profile.contended() || radio.queue.size() <= tooMany) {
      return 0;
    }
    // What waits for another relay's pause does not count, or two would keep each other paused.
    long nowUs = context.nowUs();
    int backlog =
        radio.queue.count(
            waiting ->
                waiting.message().priority != Priority.BACKGROUND
                    && !waiting.to().arq.isStopped(nowUs));
    double neededUs =
        backlog * Math.max(eachUs / 2, (double) PAUSE_SLOTS_PER_MESSAGE * pace.slotUs());
    return backlog > tooMany ? Math.min(pace.lifetimeUs() / 2, (long) neededUs) : 0;
  }
}
