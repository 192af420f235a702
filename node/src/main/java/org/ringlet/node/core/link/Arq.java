package org.ringlet.node.core.link;

import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;

/**
 * Sends one message at a time to one neighbour, fragment by fragment, until each is acknowledged.
 *
 * <p>Silence is judged in two steps, both against what the link normally loses. The neighbour is
 * soon <em>suspect</em>, which is cheap to get wrong: traffic that can go round does. Only much
 * later is it given up, which ends the session.
 */
final class Arq {
  static final int OVERHEAD_BYTES = Frame.Type.DATA.overheadBytes() + 1;

  private static final int REMEMBERED_TRIES = 8;

  private final Link link;
  private final Context context;
  private final Neighbour neighbour;
  private final Channel channel;
  private final Timers.Timer timeout;

  private @Nullable Outgoing current;
  private byte[] message = new byte[0];
  private int offset;
  private int sequence;

  /** Tries of the current fragment, and the counter and time of the last few. */
  private int tries;

  private final short[] tryCounters = new short[REMEMBERED_TRIES];
  private final long[] tryTimesUs = new long[REMEMBERED_TRIES];

  /** Tries in a row that went unanswered, whatever they carried. */
  private int failures;

  private long failingSinceUs;
  private long roundTripUs;
  private long retryAtUs;
  private long pausedUntilUs;
  private Priority pausedFrom = Priority.DATA;

  Arq(Link link, Neighbour neighbour, Channel channel) {
    this.link = link;
    this.context = link.context;
    this.neighbour = neighbour;
    this.channel = channel;
    this.timeout = context.timers.create(this::onTimeout);
  }

  @Nullable Outgoing current() {
    return current;
  }

  /** When the current message's next frame may go. */
  long readyAtUs() {
    return timeout.isSet() ? Timers.NEVER : retryAtUs;
  }

  /** When a new message may begin. */
  long freeAtUs(Priority priority) {
    if (current != null) {
      return Timers.NEVER;
    }
    return priority.compareTo(pausedFrom) >= 0 ? Math.max(retryAtUs, pausedUntilUs) : retryAtUs;
  }

  boolean isPaused(long nowUs) {
    return nowUs < pausedUntilUs;
  }

  void begin(Outgoing outgoing) {
    current = outgoing;
    message = outgoing.encode().toBytes();
    offset = 0;
    nextFragment();
  }

  private void nextFragment() {
    sequence = (sequence + 1) & Reassembly.SEQUENCE_MASK;
    tries = 0;
  }

  private int fragmentBytes() {
    return Math.min(message.length - offset, channel.maxFrameBytes - OVERHEAD_BYTES);
  }

  private boolean isLastFragment() {
    return offset + fragmentBytes() == message.length;
  }

  int frameBytes() {
    return OVERHEAD_BYTES + fragmentBytes();
  }

  /** Of the frame that {@link #seal} makes next. */
  Purpose purposeOf(Outgoing outgoing) {
    return tries > 0 ? Purpose.RETRY : outgoing.purpose(Link.KINDS[message[0] & 0xf]);
  }

  /** Every try is a new frame with its own counter, so a replay never passes for a retry. */
  byte[] seal() {
    if (current != null && current.priority == Priority.DATA && offset == 0 && retryAtUs > 0) {
      // Data says how old it is. The fragments must stay where they were, as this one may be a
      // repeat.
      byte[] fresher = current.encode().toBytes();
      message = fresher.length == message.length ? fresher : message;
    }
    byte[] body = new byte[1 + fragmentBytes()];
    int flags = (offset == 0 ? Reassembly.FIRST : 0) | (isLastFragment() ? Reassembly.LAST : 0);
    body[0] = (byte) (flags | sequence);
    System.arraycopy(message, offset, body, 1, body.length - 1);
    byte[] frame = link.keyring.sealFor(neighbour.session, Frame.Type.DATA, body);
    if (tries > 0) {
      context.count(Counter.RETRIES);
    }
    tryCounters[tries % REMEMBERED_TRIES] = (short) neighbour.session.sent;
    tryTimesUs[tries % REMEMBERED_TRIES] = context.nowUs();
    tries++;
    retryAtUs = Timers.NEVER;
    return frame;
  }

  /**
   * The radio is done with the frame from {@link #seal}.
   *
   * @return for how long an acknowledgement is now awaited
   */
  long onTransmitted(boolean sent) {
    if (retryAtUs != Timers.NEVER) {
      return 0; // An earlier try was answered meanwhile, or the message was taken back.
    }
    retryAtUs = 0;
    if (!sent) {
      tries--;
      return 0;
    }
    long waitUs = channel.ackWaitUs;
    if (!channel.profile.contended()) {
      waitUs = Math.max(waitUs, Math.min(2 * roundTripUs, 16 * waitUs));
    }
    timeout.after(waitUs);
    return waitUs;
  }

  /** Takes an acknowledgement, and says whether it was for the current fragment. */
  boolean onAck(Ack ack) {
    failures = 0;
    pausedUntilUs = context.nowUs() + (ack.pauseUs() == 0 ? 0 : context.jitter(ack.pauseUs()));
    pausedFrom = ack.pausesRouting() ? Priority.ROUTING : Priority.DATA;
    Outgoing acknowledged = current;
    int answered = tries - 1;
    int oldest = Math.max(0, tries - REMEMBERED_TRIES);
    while (answered >= oldest && tryCounters[answered % REMEMBERED_TRIES] != ack.counter()) {
      answered--;
    }
    if (acknowledged == null || answered < oldest) {
      return false;
    }
    roundTripUs += (context.nowUs() - tryTimesUs[answered % REMEMBERED_TRIES] - roundTripUs) / 4;
    neighbour.estimate.onAcknowledged(answered + 1);
    timeout.cancel();
    retryAtUs = 0;
    if (isLastFragment()) {
      release();
      acknowledged.onAcknowledged();
    } else {
      offset += fragmentBytes();
      nextFragment();
    }
    return true;
  }

  private void onTimeout() {
    if (failures++ == 0) {
      failingSinceUs = context.nowUs();
    }
    long slotUs = channel.pace.slotUs();
    boolean slow = channel.pace.isSlow();
    // On a contended channel even the best link loses frames to collisions.
    double bestSuccess = channel.profile.contended() ? 0.8 : 0.92;
    int suspectAt = Math.min(neighbour.estimate.triesUntil(1e-3, bestSuccess), slow ? 8 : 24);
    // Retries are dear on a slow radio, but not as dear as losing someone's only way in.
    boolean dispensable = slow && link.table.hasDetour(neighbour.address());
    int deadAt =
        Math.min(neighbour.estimate.triesUntil(slow ? 1e-5 : 1e-8, 0.6), dispensable ? 24 : 96);
    // One that still sends is more likely drowned in others' frames than gone.
    int patience = neighbour.overheardUs > failingSinceUs ? 3 : 1;
    if (failures >= (dispensable ? 1 : patience) * deadAt
        && context.nowUs() - failingSinceUs >= patience * 1024L * slotUs) {
      link.end(neighbour);
      return;
    }
    long windowUs = Pace.backOff(16 * slotUs, failures - suspectAt, 256 * slotUs);
    if (failures < suspectAt) {
      channel.contention.onUnanswered();
      windowUs = channel.profile.contended() ? Pace.backOff(slotUs, failures, 16 * slotUs) : slotUs;
    }
    retryAtUs = context.nowUs() + context.random.nextLong(windowUs);
    if (failures >= suspectAt * Math.min(2, patience)) {
      link.suspect(neighbour);
    }
    channel.wake();
  }

  /** Gives up the current message, and says whether the neighbour may have all of it. */
  boolean release() {
    boolean mayHaveArrived = tries > 0 && isLastFragment();
    current = null;
    tries = 0;
    timeout.cancel();
    channel.onIdle(this);
    if (retryAtUs == Timers.NEVER) {
      retryAtUs = 0;
    }
    return mayHaveArrived;
  }

  Neighbour neighbour() {
    return neighbour;
  }
}
