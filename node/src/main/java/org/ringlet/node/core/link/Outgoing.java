package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.wire.WireWriter;

/** A message for one neighbour. Exactly one of the three callbacks ends its stay in the queue. */
public abstract class Outgoing {
  final Priority priority;
  final Purpose purpose;
  final int origin;
  final long deadlineUs;
  final @Nullable Object tag;
  private int sizeHint;

  /** Data is queued fairly between values of {@code origin}, the node it first came from. */
  protected Outgoing(
      Priority priority, Purpose purpose, int origin, long deadlineUs, @Nullable Object tag) {
    this.priority = priority;
    this.purpose = purpose;
    this.origin = origin;
    this.deadlineUs = deadlineUs;
    this.tag = tag;
  }

  /** A message that is counted if it is lost, and that its sender repeats if it must. */
  public static Outgoing control(
      Context context, Priority priority, Purpose purpose, WireWriter message) {
    Pace pace = context.meshPace();
    long deadlineUs = context.nowUs() + Math.max(pace.lifetimeUs(), 2 * pace.longAnswerUs());
    return new Outgoing(priority, purpose, context.address, deadlineUs, null) {
      @Override
      protected WireWriter encode() {
        return message;
      }

      @Override
      protected void onReturned(boolean mayHaveArrived) {
        context.count(Counter.CONTROL_DROPPED);
      }

      @Override
      protected void onDropped(Outcome cause) {
        context.count(Counter.CONTROL_DROPPED);
      }
    };
  }

  /**
   * Called whenever its turn may have come, and for data before each retry, so that what it says is
   * fresh.
   */
  protected abstract WireWriter encode();

  /**
   * For a kind that {@linkplain Kind#hasHeader has a header}: how many bytes after the first are
   * the same in many messages. The link sends those once, and from then on one byte.
   */
  protected int headerBytes() {
    return 0;
  }

  /** About what it takes of a shared frame, with its length and its header's slot. */
  int sizeHint() {
    if (sizeHint == 0) {
      sizeHint = 2 + encode().size() - headerBytes();
    }
    return sizeHint;
  }

  /** Whether it may be held back for a moment, to share a frame with others. */
  protected boolean mayWait() {
    return priority == Priority.BACKGROUND;
  }

  /** Whether it would rather go another way than wait for a neighbour that is suspect. */
  protected boolean hasOtherWay() {
    return false;
  }

  /** Whether its acknowledgement is to bring the neighbour's state. */
  boolean isPoll() {
    return false;
  }

  /** What it last encoded is going on the air. */
  void onStarted() {}

  /** The neighbour has it. */
  protected void onAcknowledged() {}

  /** The session has ended, or the message is recalled or has another way. */
  protected abstract void onReturned(boolean mayHaveArrived);

  /** The cause is {@link Outcome#UNCONFIRMED} if time ran out after a try that may have arrived. */
  protected abstract void onDropped(Outcome cause);
}
