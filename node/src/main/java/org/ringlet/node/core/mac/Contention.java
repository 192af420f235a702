package org.ringlet.node.core.mac;

import org.ringlet.node.core.base.Context;

/**
 * How long a node leaves a shared channel alone after each of its frames.
 *
 * <p>Carrier sense cannot see a sender that only the receiver hears. Such senders share the
 * receiver as in ALOHA, which collapses unless together they leave it idle most of the time. So the
 * gap grows while frames go unanswered, up to what that takes for the most hidden senders around
 * any neighbour, and melts away when they are answered or nothing is sent.
 */
public final class Contention {
  private static final double GAP_PER_HIDDEN_SENDER = 3;
  private static final int HEARD_PER_HIDDEN_SENDER = 2;

  private final Context context;
  private final long slotUs;
  private int hiddenSenders = 2;

  /** The mean gap, in units of the frame before it. */
  private double gap;

  private long lastUs;

  Contention(Context context, long slotUs) {
    this.context = context;
    this.slotUs = slotUs;
  }

  /** Carrier sense also misses some frames of those who are heard, which adds up in a crowd. */
  public void setHiddenSenders(int count, int crowd) {
    hiddenSenders = Math.max(Math.max(2, count), crowd / HEARD_PER_HIDDEN_SENDER);
  }

  private double limit() {
    return GAP_PER_HIDDEN_SENDER * (hiddenSenders + 1);
  }

  /** With the next, this settles where about a third of all frames fail. */
  public void onUnanswered() {
    gap = Math.min(limit(), 1.5 * gap + 1);
  }

  void onAnswered() {
    gap *= 0.8;
  }

  long gapAfterUs(long airtimeUs) {
    if (context.nowUs() - lastUs > 8 * limit() * (double) slotUs) {
      gap = 0;
    }
    lastUs = context.nowUs();
    return (long) (2 * context.random.nextDouble() * gap * (double) Math.max(airtimeUs, slotUs));
  }
}
