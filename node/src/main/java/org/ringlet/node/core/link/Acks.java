package org.ringlet.node.core.link;

import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.mac.Channel;

/**
 * One radio's frames that are not retried: acknowledgements, and the notice of a closed session.
 */
final class Acks {
  private static final int MAX_CLOSING = 16;
  private static final byte[] NO_BYTES = {};

  /** {@code flags} are those of the frame; {@code request} says that it asked for the channel. */
  record Due(int counter, int flags, boolean request, @Nullable Object tag) {}

  private final Link link;
  private final RadioInterface radio;
  private final Channel channel;

  /**
   * One for each neighbour, for its latest try. If each try got its own, a crowd's retries could
   * keep every acknowledgement late, and so cause more of themselves for ever.
   */
  private final ArrayDeque<Neighbour> owed = new ArrayDeque<>();

  private final ArrayDeque<Neighbour> closing = new ArrayDeque<>();

  Acks(Link link, RadioInterface radio) {
    this.link = link;
    this.radio = radio;
    this.channel = radio.channel;
  }

  void owe(Neighbour to, Due ack) {
    if (to.dueAck == null) {
      owed.add(to);
    }
    to.dueAck = ack;
    channel.wake();
  }

  /** An acknowledgement goes at once or never: its neighbour holds the channel free for it. */
  boolean sendAck() {
    for (Neighbour to = owed.poll(); to != null; to = owed.poll()) {
      Due due = to.dueAck;
      to.dueAck = null;
      if (due != null && to.up && !channel.isReserved()) {
        boolean polled = (due.flags & SessionFrame.POLL) != 0;
        int flags =
            (due.flags & SessionFrame.CONTROL) | (due.request ? SessionFrame.CLEAR_TO_SEND : 0);
        byte[] body =
            new Ack(radio.pressure.toAsk(), polled ? link.adverts.answerPoll(to) : null).toBytes();
        if (channel.transmit(
            to.session.sealAck(due.counter, flags, body),
            to.contact.reception.station(),
            Purpose.ACKNOWLEDGEMENT,
            (due.flags & SessionFrame.CONTROL) != 0,
            due.tag,
            sent ->
                channel.stayQuiet(due.request ? channel.answerWaitUs(channel.maxFrameBytes) : 0))) {
          return true;
        }
      }
    }
    return false;
  }

  boolean isIdle() {
    return owed.isEmpty() && closing.isEmpty();
  }

  /** If the notice is lost, the neighbour learns it from the next beacon, or by silence. */
  void close(Neighbour former) {
    if (closing.size() < MAX_CLOSING) {
      closing.add(former);
      channel.wake();
    }
  }

  boolean sendClose() {
    Neighbour former = closing.peek();
    if (former == null
        || !channel.affords(SessionFrame.Type.CLOSE.overheadBytes(), Priority.LINK)) {
      return false;
    }
    closing.remove();
    return channel.transmit(
        former.session.seal(SessionFrame.Type.CLOSE, SessionFrame.CONTROL, NO_BYTES),
        former.contact.reception.station(),
        Purpose.HANDSHAKE,
        true,
        null,
        sent -> {
          if (!sent) {
            closing.addFirst(former);
          }
        });
  }
}
