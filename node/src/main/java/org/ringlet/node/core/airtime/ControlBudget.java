package org.ringlet.node.core.airtime;

import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;

/**
 * Bounds control traffic on a slow radio, twice: to a share of the node's own airtime, and to a
 * share of the channel, for which the control frames that it hears count like its own. Neither rate
 * depends on what fails, so trouble delays control traffic and never multiplies it.
 */
public final class ControlBudget {
  /** Of the airtime that the duty cycle sustains. */
  private static final double OWN_SHARE = 0.5;

  /** Where no duty cycle applies, a node is held to this one for its control traffic. */
  private static final double MAX_DUTY_CYCLE = 0.075;

  private static final long OWN_BURST_US = 30 * Pace.MINUTE_US;
  private static final double CHANNEL_SHARE = 0.1;
  private static final int CHANNEL_BURST_SLOTS = 160;

  private final Timers timers;
  private final Bucket own;
  private final Bucket channel;
  private long lastSentUs;

  public ControlBudget(Timers timers, Pace pace, Governor governor) {
    this.timers = timers;
    double ownRate = OWN_SHARE * Math.min(MAX_DUTY_CYCLE, governor.sustainedShare());
    this.own = new Bucket(ownRate, ownRate * OWN_BURST_US);
    this.channel = new Bucket(CHANNEL_SHARE, (double) CHANNEL_BURST_SLOTS * pace.slotUs());
    this.lastSentUs = timers.nowUs();
  }

  /**
   * How long until a control frame may be sent; 0 if it may now.
   *
   * <p>A node that hears more than its neighbours do would wait for ever while they go on, so it
   * may always use its equal part of the channel's share.
   *
   * @param crowd how many nodes this one hears
   */
  public long waitUs(long airtimeUs, Priority priority, int crowd) {
    long turnUs = lastSentUs + (long) ((double) airtimeUs * (crowd + 1) / CHANNEL_SHARE);
    long channelUs = Math.min(channel.untilUs(priority), Math.max(0, turnUs - timers.nowUs()));
    return Math.max(own.untilUs(priority), channelUs);
  }

  public void onSent(long airtimeUs) {
    lastSentUs = timers.nowUs();
    own.take(airtimeUs);
    channel.take(airtimeUs);
  }

  public void onHeard(long airtimeUs) {
    channel.take(airtimeUs);
  }

  /** A token bucket that answers may overdraw, by a bounded amount. */
  private final class Bucket {
    private static final double MAX_DEBT = 0.25;

    private final double refillPerUs;
    private final double capacityUs;
    private double levelUs;
    private long filledAtUs = timers.nowUs();

    Bucket(double refillPerUs, double capacityUs) {
      this.refillPerUs = refillPerUs;
      this.capacityUs = capacityUs;
      this.levelUs = capacityUs;
    }

    long untilUs(Priority priority) {
      refill();
      double missingUs = priority.controlReserve * capacityUs - levelUs;
      return missingUs <= 0 ? 0 : (long) Math.ceil(missingUs / refillPerUs);
    }

    void take(long airtimeUs) {
      refill();
      levelUs = Math.max(-MAX_DEBT * capacityUs, levelUs - airtimeUs);
    }

    private void refill() {
      levelUs = Math.min(capacityUs, levelUs + (timers.nowUs() - filledAtUs) * refillPerUs);
      filledAtUs = timers.nowUs();
    }
  }
}
