package org.ringlet.node.core.mac;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.core.airtime.ControlBudget;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.frame.Frame;

/**
 * One radio's turns on the air. Its {@link Source} decides what to send; this decides when. Every
 * frame passes {@link #transmit}, and so the governor.
 */
public final class Channel {
  /** Whoever has frames to send. Each call starts at most one. */
  public interface Source {
    /** Sends a frame for which the channel is being kept free, and says whether there was one. */
    boolean sendAwaited();

    void sendNext();
  }

  /**
   * While the channel stays busy, the wait before looking again doubles up to this many slots, or
   * to one for each node in a crowd: every look is a chance to miss the frame that is on the air.
   */
  private static final int MAX_BUSY_SLOTS = 8;

  /** Under any load, the ring and the trees get this share of the airtime that is sustained. */
  private static final double LEAST_BACKGROUND_SHARE = 0.05;

  /** The channel's use is averaged over about so many slots. */
  private static final int BUSY_MEMORY_SLOTS = 2048;

  public final RadioProfile profile;
  public final Pace pace;
  public final Governor governor;
  public final Contention contention;
  public final int maxFrameBytes;

  private final Context context;
  private final int index;
  private final Transmitter transmitter;
  private final Source source;
  private final Timers.Timer pump;
  private final @Nullable ControlBudget budget;

  /** Told whether the frame on the air was sent; null while the radio is idle. */
  private @Nullable Consumer<Boolean> onAir;

  private long onAirUs;
  private long quietUntilUs;
  private long restUntilUs;
  private long reservedUntilUs;
  private long lastBackgroundUs;
  private int busyStreak;
  private int crowd;
  private double busyShare;
  private long busyAtUs;

  public Channel(
      Context context,
      int index,
      RadioProfile profile,
      Governor governor,
      Transmitter transmitter,
      Source source) {
    this.context = context;
    this.index = index;
    this.profile = profile;
    this.governor = governor;
    this.transmitter = transmitter;
    this.source = source;
    this.pace = Pace.of(profile);
    this.maxFrameBytes = Math.min(Frame.MAX_BYTES, Governor.maxFrameBytes(profile));
    this.pump = context.timers.create(this::pump);
    this.contention = new Contention(context, pace.slotUs());
    this.budget = pace.isSlow() ? new ControlBudget(context.timers, pace, governor) : null;
    this.lastBackgroundUs = context.nowUs();
  }

  /** From the end of a frame to the end of its answer of so many bytes. */
  public long answerWaitUs(int frameBytes) {
    return profile.airtimeUs(frameBytes) + profile.turnaroundUs();
  }

  /** How many nodes are heard on this radio. */
  public int crowd() {
    return crowd;
  }

  public void setCrowd(int nodes) {
    crowd = nodes;
  }

  public boolean isSending() {
    return onAir != null;
  }

  /** The source may have something to send. */
  public void wake() {
    wakeAt(context.nowUs());
  }

  public void wakeAt(long atUs) {
    if (onAir == null && atUs != Timers.NEVER) {
      pump.within(atUs - context.nowUs());
    }
  }

  private void pump() {
    if (onAir != null || source.sendAwaited()) {
      return;
    }
    long freeUs = Math.max(quietUntilUs, restUntilUs);
    if (context.nowUs() < freeUs) {
      pump.at(freeUs);
    } else {
      source.sendNext();
    }
  }

  /** Leaves the channel to others for so long and a little more, so that not all resume at once. */
  public void stayQuiet(long us) {
    if (profile.contended()) {
      long spreadUs = context.random.nextLong(pace.slotUs());
      quietUntilUs = Math.max(quietUntilUs, context.nowUs() + us + spreadUs);
    }
  }

  /** A node in range is about to receive a long frame, from a sender that may be out of earshot. */
  public void onReserved() {
    long us = answerWaitUs(maxFrameBytes);
    reservedUntilUs = context.nowUs() + us;
    stayQuiet(us);
  }

  /** Whether even an acknowledgement would destroy more than it saves. */
  public boolean isReserved() {
    return context.nowUs() < reservedUntilUs;
  }

  /** The acknowledgement for which this node kept quiet has come. */
  public void onAnswered() {
    contention.onAnswered();
    quietUntilUs = 0;
    stayQuiet(0);
    wake();
  }

  /**
   * Keeps a gap after the frame just sent, for senders that carrier sense cannot see.
   *
   * @param reserved those senders had been told to wait, so the frame's length has not harmed them
   */
  public void rest(boolean reserved) {
    if (profile.contended()) {
      restUntilUs = context.nowUs() + contention.gapAfterUs(reserved ? 0 : onAirUs);
    }
  }

  public void onFrameHeard(int frameBytes) {
    if (pace.isSlow()) {
      addBusy(profile.airtimeUs(frameBytes));
    }
  }

  private void addBusy(long airtimeUs) {
    double memoryUs = (double) BUSY_MEMORY_SLOTS * pace.slotUs();
    double kept = memoryUs / (memoryUs + (double) (context.nowUs() - busyAtUs));
    busyShare = busyShare * kept + airtimeUs / memoryUs;
    busyAtUs = context.nowUs();
  }

  /** The share of late in which this radio has sent or received. Garbled frames are not seen. */
  public double busyShare() {
    addBusy(0);
    return busyShare;
  }

  public void onControlHeard(int frameBytes) {
    if (budget != null) {
      budget.onHeard(profile.airtimeUs(frameBytes));
    }
  }

  /**
   * Whether the duty cycle allows the frame now. If not, the source is asked again when it does.
   */
  public boolean affords(int frameBytes, Priority priority) {
    long airtimeUs = profile.airtimeUs(frameBytes);
    long waitUs = governor.waitUs(airtimeUs, priority);
    if (waitUs > 0 && priority == Priority.BACKGROUND) {
      double turnUs = airtimeUs / (LEAST_BACKGROUND_SHARE * governor.sustainedShare());
      long untilTurnUs = lastBackgroundUs + (long) turnUs - context.nowUs();
      waitUs = Math.min(waitUs, Math.max(untilTurnUs, governor.waitUs(airtimeUs, Priority.DATA)));
    }
    return isDue(waitUs);
  }

  /** Whether control traffic's share allows the frame now; likewise. */
  public boolean allowsControl(int frameBytes, Priority priority) {
    long waitUs =
        budget == null ? 0 : budget.waitUs(profile.airtimeUs(frameBytes), priority, crowd);
    // All who hear the same frames have the same budget, and must not start together.
    return isDue(waitUs == 0 ? 0 : waitUs + context.random.nextLong((crowd + 1) * pace.slotUs()));
  }

  private boolean isDue(long waitUs) {
    if (waitUs > 0) {
      pump.within(waitUs);
    }
    return waitUs == 0;
  }

  public void onBackgroundSent() {
    lastBackgroundUs = context.nowUs();
  }

  /**
   * Starts a frame, if the governor allows it.
   *
   * @param control whether it counts against control traffic's share
   * @param then is told whether the frame was sent, also if this returns false
   */
  public boolean transmit(
      byte[] frame,
      int station,
      Purpose purpose,
      boolean control,
      @Nullable Object tag,
      Consumer<Boolean> then) {
    assert onAir == null : "a radio sends one frame at a time";
    assert frame.length <= maxFrameBytes : frame.length + " bytes do not fit in a frame";
    onAirUs = profile.airtimeUs(frame.length);
    if (!governor.tryCharge(onAirUs)) {
      then.accept(false);
      return false;
    }
    ControlBudget charged = control ? budget : null;
    onAir =
        charged == null
            ? then
            : sent -> {
              if (sent) {
                charged.onSent(onAirUs);
              }
              then.accept(sent);
            };
    // The sender of a frame keeps the channel free for its acknowledgement.
    boolean sense = profile.contended() && purpose != Purpose.ACKNOWLEDGEMENT;
    transmitter.transmit(index, frame, station, sense, purpose, tag);
    return true;
  }

  public void onTransmitted(boolean sent) {
    Consumer<Boolean> then = onAir;
    if (then == null) {
      return;
    }
    onAir = null;
    if (sent) {
      busyStreak = 0;
      addBusy(onAirUs);
      context.count(Counter.FRAMES_SENT);
      context.counters.addAirtime(onAirUs);
    } else {
      context.count(Counter.CHANNEL_BUSY);
      governor.refund(onAirUs);
      long longestUs = Math.max(MAX_BUSY_SLOTS, crowd) * pace.slotUs();
      long windowUs = Pace.backOff(pace.slotUs(), busyStreak++, longestUs);
      stayQuiet(context.random.nextLong(windowUs));
    }
    then.accept(sent);
    wake();
  }
}
