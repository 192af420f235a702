package org.ringlet.node.core.link;

import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.base.Tuning;
import org.ringlet.node.core.frame.SessionFrame;
import org.ringlet.node.core.mac.Channel;

/**
 * Sends one bundle at a time to one neighbour, fragment by fragment, until each is acknowledged.
 *
 * <p>Silence is judged in two steps, both against what the link normally loses. The neighbour is
 * soon <em>suspect</em>, which is cheap to get wrong: traffic that can go round does. Only much
 * later is it given up, which ends the session.
 *
 * <p>Once a long frame has been lost on a slow and busy channel, such frames ask for the channel
 * first, as with RTS and CTS in 802.11: an empty frame, whose acknowledgement tells all who hear it
 * to wait. Not so under a tight duty cycle, where the channel is mostly idle and acknowledgements
 * are scarce.
 */
final class Arq {
  static final int OVERHEAD_BYTES = SessionFrame.Type.DATA.overheadBytes() + 1;

  /** The accepted chance of suspecting a neighbour that is alive. */
  private static final double FALSE_SUSPICION_CHANCE = 1e-3;

  /** What a try on the best of links is expected to achieve; collisions take more if contended. */
  private static final double BEST_SUCCESS = 0.92;

  private static final double BEST_CONTENDED_SUCCESS = 0.8;

  /** The same for a link that may be having a bad spell, before it is given up. */
  private static final double BAD_SPELL_SUCCESS = 0.6;

  /** A neighbour that is still overheard is more likely drowned in others' frames than gone. */
  private static final int OVERHEARD_FACTOR = 3;

  /** Retries wait at random for up to this many frames' time, and longer once it is suspect. */
  private static final int MAX_RETRY_FRAMES = 16;

  private static final int MAX_PROBE_BEATS = 384;
  private static final int LEAST_SILENCE_SLOTS = 768;

  /** Where a layer below does the queueing, an answer is awaited up to so many times as long. */
  private static final int MAX_ACK_WAITS = 16;

  /** A frame is worth a request for the channel if it takes so many times as long as that. */
  private static final int LONG_FRAME_REQUESTS = 4;

  /**
   * On a channel that is used less, frames are lost to a weak signal, not to hidden senders. A
   * request and its answer would only be two more frames to lose.
   */
  private static final double CONTENDED_SHARE = 0.04;

  private static final byte[] REQUEST_TO_SEND = {};

  private final Link link;
  private final Context context;
  private final Neighbour neighbour;
  private final Channel channel;
  private final Timers.Timer timeout;

  private @Nullable Bundle current;
  private byte[] bytes = new byte[0];
  private int offset;
  private int sequence;
  private int acknowledgedSequence;

  /** The current fragment's tries: how many, the first one's counter, and when that was. */
  private int tries;

  private int firstCounter;
  private long firstTryUs;
  private boolean onAir;

  /** Tries in a row that went unanswered, whatever they carried, and how many mean what. */
  private int failures;

  private int suspectAt;
  private int giveUpAt;
  private long failingSinceUs;

  /**
   * Until when long frames ask for the channel first, and whether the neighbour has just agreed.
   */
  private long requestUntilUs;

  private boolean cleared;

  private long roundTripUs;
  private long retryAtUs;
  private long pausedUntilUs;
  private long stoppedUntilUs;

  /** What its last acknowledgement asked for, and when. */
  private Pause asked = Pause.NONE;

  private long askedUs;

  Arq(Link link, Neighbour neighbour) {
    this.link = link;
    this.context = link.context;
    this.neighbour = neighbour;
    this.channel = neighbour.radio.channel;
    this.timeout = context.timers.create(this::onTimeout);
  }

  Neighbour neighbour() {
    return neighbour;
  }

  @Nullable Bundle current() {
    return current;
  }

  long firstTryUs() {
    return firstTryUs;
  }

  /** When the current bundle's next frame may go. */
  long readyAtUs() {
    return timeout.isSet() ? Timers.NEVER : retryAtUs;
  }

  /** When a new message may begin. */
  long freeAtUs(Outgoing message) {
    if (current != null) {
      return Timers.NEVER;
    }
    boolean isData = message.priority.compareTo(Priority.DATA) >= 0;
    return isData ? Math.max(retryAtUs, stoppedUntilUs) : retryAtUs;
  }

  long pausedUntilUs() {
    return pausedUntilUs;
  }

  boolean isPaused(long nowUs) {
    return nowUs < pausedUntilUs;
  }

  /** Whether the pause is a strict one. */
  boolean isStopped(long nowUs) {
    return nowUs < stoppedUntilUs;
  }

  /** The pause that the neighbour has asked for within the last so long. */
  Pause askedWithin(long us) {
    return context.nowUs() - askedUs < us ? asked : Pause.NONE;
  }

  void begin(Bundle bundle) {
    assert current == null : "one bundle at a time";
    current = bundle;
    bytes = bundle.toBytes();
    offset = 0;
    nextFragment();
  }

  private void nextFragment() {
    sequence++;
    tries = 0;
    firstCounter = neighbour.session.sent() + 1;
    firstTryUs = context.nowUs();
  }

  private int fragmentBytes() {
    return Math.min(bytes.length - offset, channel.maxFrameBytes - OVERHEAD_BYTES);
  }

  private boolean isLastFragment() {
    return offset + fragmentBytes() == bytes.length;
  }

  int frameBytes() {
    return OVERHEAD_BYTES + fragmentBytes();
  }

  private boolean isLongFrame() {
    RadioProfile radio = channel.profile;
    return radio.contended()
        && channel.pace.isSlow()
        && !channel.pace.isTight()
        && radio.airtimeUs(frameBytes()) >= LONG_FRAME_REQUESTS * radio.airtimeUs(OVERHEAD_BYTES);
  }

  void transmit(Bundle bundle) {
    if (neighbour.session.isWornOut()) { // Each try uses up a counter, whether it is sent or not.
      link.giveUp(neighbour);
      channel.wake();
      return;
    }
    if (context.nowUs() >= requestUntilUs || !isLongFrame()) {
      transmitFragment(bundle, false);
      return;
    }
    boolean control = bundle.first().purpose.isControl();
    onAir = true;
    channel.transmit(
        neighbour.session.seal(
            SessionFrame.Type.DATA, control ? SessionFrame.CONTROL : 0, REQUEST_TO_SEND),
        neighbour.contact.reception.station(),
        bundle.first().purpose,
        control,
        bundle.tag(),
        this::onRequestTransmitted);
  }

  private void onRequestTransmitted(boolean sent) {
    long waitUs = channel.answerWaitUs(Ack.FRAME_BYTES);
    if (sent) {
      channel.stayQuiet(waitUs);
      channel.rest(true);
      if (onAir) {
        timeout.after(waitUs);
      }
    }
    onAir = false;
  }

  /** The neighbour has answered a request for the channel. */
  void onCleared(int counter) {
    failures = 0;
    if (current != null && counter == neighbour.session.sent()) {
      timeout.cancel();
      cleared = true;
      channel.wake();
    }
  }

  boolean sendIfCleared() {
    Bundle bundle = current;
    if (!cleared || bundle == null) {
      return false;
    }
    cleared = false;
    transmitFragment(bundle, true);
    return onAir;
  }

  /** Every try is a new frame with its own counter, so a replay never passes for a retry. */
  private void transmitFragment(Bundle bundle, boolean reserved) {
    if (offset == 0) { // Messages may have aged, or been taken out.
      if (context.nowUs() > firstTryUs) {
        bundle.refresh();
      }
      bytes = bundle.toBytes();
    }
    byte[] body = new byte[1 + fragmentBytes()];
    body[0] =
        (byte)
            ((offset == 0 ? Reassembly.FIRST : 0)
                | (isLastFragment() ? Reassembly.LAST : 0)
                | (bundle.isPacked() ? Reassembly.PACKED : 0)
                | (sequence & Reassembly.SEQUENCE_MASK));
    System.arraycopy(bytes, offset, body, 1, body.length - 1);
    Purpose purpose = bundle.first().purpose;
    boolean poll = bundle.isPoll() && isLastFragment();
    int flags = (poll ? SessionFrame.POLL : 0) | (purpose.isControl() ? SessionFrame.CONTROL : 0);
    onAir = true;
    channel.transmit(
        neighbour.session.seal(SessionFrame.Type.DATA, flags, body),
        neighbour.contact.reception.station(),
        tries++ > 0 ? Purpose.RETRY : purpose,
        purpose.isControl(),
        bundle.tag(),
        sent -> onTransmitted(sent, poll, reserved));
  }

  private void onTransmitted(boolean sent, boolean poll, boolean reserved) {
    long waitUs = channel.answerWaitUs(poll ? Ack.POLL_FRAME_BYTES : Ack.FRAME_BYTES);
    if (sent) {
      channel.stayQuiet(waitUs);
      channel.rest(reserved);
    }
    if (!onAir) {
      return; // An earlier try was answered meanwhile, or the bundle was taken back.
    }
    onAir = false;
    if (sent) {
      if (tries > 1) {
        context.count(Counter.RETRIES);
      }
      boolean queuedBelow = !channel.profile.contended();
      timeout.after(
          queuedBelow
              ? Math.max(waitUs, Math.min(2 * roundTripUs, MAX_ACK_WAITS * waitUs))
              : waitUs);
    } else if (--tries == 0 && offset == 0 && current != null) {
      // It has never been on the air, so what has come meanwhile may still join it.
      List<SendQueue.Waiting> content = current.content();
      sequence--;
      release();
      neighbour.radio.queue.putBack(content);
    }
  }

  /** Takes an acknowledgement, and says whether it was for the current fragment. */
  boolean onAck(int counter, Pause pause) {
    failures = 0;
    retryAtUs = 0;
    takePause(pause);
    Bundle acknowledged = current;
    if (acknowledged == null || counter < firstCounter) {
      return false;
    }
    // Tries since the answered one were only too early; the link had not lost anything by then.
    int early = Math.min(tries - 1, neighbour.session.sent() - counter);
    neighbour.estimate().onAnswered(early);
    if (early > 0 || tries == 1) {
      roundTripUs += (context.nowUs() - firstTryUs - roundTripUs) / 4;
    }
    acknowledgedSequence = sequence;
    if (acknowledged.first().priority == Priority.DATA && acknowledged.first().mayWait()) {
      neighbour.radio.pressure.onPauseOnward(pause.us());
    }
    if (isLastFragment()) {
      release();
      acknowledged.onAcknowledged();
    } else {
      offset += fragmentBytes();
      nextFragment();
      timeout.cancel();
      onAir = false;
    }
    return true;
  }

  private void takePause(Pause pause) {
    asked = pause;
    askedUs = context.nowUs();
    long holdUs = Math.max(pause.us(), neighbour.radio.pressure.ownHoldUs());
    pausedUntilUs = askedUs + (holdUs == 0 ? 0 : context.jitter(holdUs));
    stoppedUntilUs = pause.strict() ? askedUs + context.jitter(pause.us()) : 0;
  }

  /** The neighbour has just been heard, so a try that waits out a long silence can go now. */
  void onHeard() {
    if (neighbour.suspect && retryAtUs > context.nowUs()) {
      retryAtUs = Math.min(retryAtUs, context.nowUs() + MAX_RETRY_FRAMES * channel.pace.beatUs());
      channel.wakeAt(retryAtUs);
    }
  }

  private void onTimeout() {
    if (isLongFrame() && channel.busyShare() > CONTENDED_SHARE) {
      requestUntilUs = context.nowUs() + channel.pace.lifetimeUs();
    }
    if (failures++ == 0) {
      setThresholds();
    }
    if (failures <= 2 * suspectAt) { // More would measure the outage, not the link.
      neighbour.estimate().onUnanswered(1);
    }
    link.onTried(neighbour, false);
    if (!neighbour.up) {
      return;
    }
    int factor = neighbour.overheardUs > failingSinceUs ? OVERHEARD_FACTOR : 1;
    if (isHopeless(factor)) {
      link.giveUp(neighbour);
      return;
    }
    if (failures < suspectAt) {
      channel.contention.onUnanswered();
    }
    retryAtUs = context.nowUs() + context.random.nextLong(retryWindowUs());
    if (failures >= suspectAt * Math.min(2, factor)) {
      link.suspect(neighbour);
    }
    channel.wake();
  }

  /** By the estimate from before the silence, which the silence itself then lowers. */
  private void setThresholds() {
    failingSinceUs = context.nowUs();
    Tuning tuning = channel.pace.tuning();
    LinkEstimate estimate = neighbour.estimate();
    double best = channel.profile.contended() ? BEST_CONTENDED_SUCCESS : BEST_SUCCESS;
    suspectAt =
        Math.min(estimate.triesUntil(FALSE_SUSPICION_CHANCE, best), tuning.maxTriesToSuspect());
    giveUpAt =
        Math.min(
            estimate.triesUntil(tuning.falseDeathChance(), BAD_SPELL_SUCCESS),
            tuning.maxTriesToGiveUp());
  }

  private boolean isHopeless(int factor) {
    // So many fragments without an answer would bring the sequence round, and pass for a repeat.
    if (sequence - acknowledgedSequence >= Reassembly.SEQUENCE_MASK) {
      return true;
    }
    long silentUs = context.nowUs() - failingSinceUs;
    if (failures < giveUpAt || silentUs < LEAST_SILENCE_SLOTS * channel.pace.slotUs()) {
      return false;
    }
    if (!channel.pace.isSlow()) {
      return failures >= factor * giveUpAt;
    }
    long fadeUs = link.policy.fadeToOutlastUs(neighbour);
    return fadeUs == 0
        || (failures >= factor * giveUpAt && (!neighbour.introduced || silentUs >= fadeUs));
  }

  private long retryWindowUs() {
    Pace pace = channel.pace;
    if (failures >= suspectAt && (neighbour.suspect || !pace.isSlow())) {
      return Pace.backOff(
          MAX_RETRY_FRAMES * pace.beatUs(), failures - suspectAt, MAX_PROBE_BEATS * pace.beatUs());
    }
    long frameUs =
        Math.max(pace.slotUs(), isLongFrame() ? 0 : channel.profile.airtimeUs(frameBytes()));
    return channel.profile.contended()
        ? Pace.backOff(frameUs, failures, MAX_RETRY_FRAMES * frameUs)
        : pace.slotUs();
  }

  /** Whether the neighbour may have all of the current bundle. */
  boolean mayHaveArrived() {
    return tries > 0 && isLastFragment();
  }

  /** Takes those messages out of the current bundle that pass the test. */
  List<Outgoing> removeIf(Predicate<Outgoing> test) {
    Bundle bundle = current;
    if (bundle == null) {
      return List.of();
    }
    List<Outgoing> removed = bundle.removeIf(test);
    if (bundle.isEmpty()) {
      release();
    }
    return removed;
  }

  private void release() {
    current = null;
    tries = 0;
    onAir = false;
    cleared = false;
    timeout.cancel();
    neighbour.radio.onIdle(this);
  }
}
