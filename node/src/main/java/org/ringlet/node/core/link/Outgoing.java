package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/** A message for one neighbour. Exactly one of the three callbacks ends its stay in the queue. */
public abstract class Outgoing {
  final Priority priority;
  final int origin;
  final long deadlineUs;
  final @Nullable Object tag;

  /** Data is queued fairly between values of {@code origin}, the node it first came from. */
  protected Outgoing(Priority priority, int origin, long deadlineUs, @Nullable Object tag) {
    this.priority = priority;
    this.origin = origin;
    this.deadlineUs = deadlineUs;
    this.tag = tag;
  }

  /** A message that is counted if it is lost, and that its sender repeats if it must. */
  public static Outgoing control(Context context, Priority priority, WireWriter message) {
    return new Outgoing(priority, context.address, context.nowUs() + context.pace.holdUs(), null) {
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

  /** Called when its turn comes, and for data before each retry, so that what it says is fresh. */
  protected abstract WireWriter encode();

  /** What its first try is counted as, given the kind that it has encoded. */
  protected Purpose purpose(Kind kind) {
    boolean isData = priority.compareTo(Priority.DATA) >= 0;
    return switch (kind) {
      case STATE -> Purpose.POLL;
      case DUPLICATE -> Purpose.HANDSHAKE;
      case UPLINK, READING, FLOW -> Purpose.DATA;
      case RECEIPT -> Purpose.RECEIPT;
      case ENVELOPE, FLOW_ERROR -> isData ? Purpose.DATA : Purpose.RING;
      case GROUP, WIDEST, STREAM -> isData ? Purpose.DATA : Purpose.TREE;
    };
  }

  /** Whether it would rather go another way than wait for a neighbour that is suspect. */
  protected boolean hasOtherWay() {
    return false;
  }

  /** The neighbour has it. */
  protected void onAcknowledged() {}

  /** The session has ended, or the message is recalled or has another way. */
  protected abstract void onReturned(boolean mayHaveArrived);

  protected abstract void onDropped(Outcome cause);
}
