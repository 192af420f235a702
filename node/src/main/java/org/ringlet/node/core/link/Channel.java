package org.ringlet.node.core.link;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Radio;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One radio: decides which frame goes next and when. Every frame passes {@link #transmit}, and so
 * the governor.
 */
final class Channel {

  private static final int CROWDED = 24;

  record DueAck(short counter, @Nullable Object tag) {}

  final RadioProfile profile;
  final Pace pace;
  final Governor governor;
  final int maxFrameBytes;
  final long ackWaitUs;
  final Trickle trickle;
  final Contention contention;

  private final Link link;
  private final Context context;
  private final int index;
  private final Transmitter transmitter;
  private final Timers.Timer pump;
  private final Timers.Timer expiry;
  private final SendQueue queue = new SendQueue();

  private final ArrayDeque<Greeting> hellos = new ArrayDeque<>();

  /** The neighbours with a message under way, the one that has waited longest first. */
  private final List<Arq> active = new ArrayList<>();

  /**
   * One for each neighbour, for its latest try. If each try got its own, a crowd's retries could
   * keep every acknowledgement late, and so cause more of themselves for ever.
   */
  private final ArrayDeque<Neighbour> acks = new ArrayDeque<>();

  private boolean beaconDue;
  private int beaconNumber;
  private int beaconFrom = Addresses.NONE;

  /** Told whether the frame on the air was sent; null while the radio is idle. */
  private @Nullable Consumer<Boolean> onAir;

  private long onAirUs;
  private long quietUntilUs;
  private long restUntilUs;
  private int busyStreak;

  Channel(Link link, int index, RadioProfile profile, Governor governor, Transmitter transmitter) {
    this.link = link;
    this.context = link.context;
    this.index = index;
    this.profile = profile;
    this.governor = governor;
    this.transmitter = transmitter;
    this.pace = Pace.of(profile);
    this.maxFrameBytes = Governor.maxFrameBytes(profile);
    this.ackWaitUs = profile.airtimeUs(Ack.FRAME_BYTES) + profile.turnaroundUs();
    this.pump = context.timers.create(this::pump);
    this.expiry = context.timers.create(this::expire);
    this.contention = new Contention(context, pace.slotUs());
    this.trickle = new Trickle(context, pace, this::onBeaconDue);
  }

  void wake() {
    if (onAir == null) {
      pump.within(0);
    }
  }

  private void onBeaconDue() {
    link.tell(LinkListener::onRecheck);
    beaconDue = true;
    wake();
  }

  void send(Neighbour to, Outgoing message) {
    SendQueue.Waiting victim = queue.add(to, message);
    if (!expiry.isSet()) {
      expiry.after(pace.holdUs() / 8);
    }
    wake();
    if (victim != null) {
      victim.message().onDropped(Outcome.QUEUE_FULL);
    }
  }

  void sendHello(Greeting greeting) {
    if (!hellos.contains(greeting)) {
      hellos.add(greeting);
      wake();
    }
  }

  void cancelHello(Greeting greeting) {
    hellos.remove(greeting);
  }

  void sendAck(Neighbour to, int counter, @Nullable Object tag) {
    if (to.dueAck == null) {
      acks.add(to);
    }
    to.dueAck = new DueAck((short) counter, tag);
    wake();
  }

  /** Someone else's data frame has just ended: its acknowledgement may be out of earshot. */
  void onOverheardData() {
    stayQuiet(ackWaitUs);
  }

  /** Someone's beacon has just ended, and whoever waited for the channel would start together. */
  void onHeardBeacon() {
    stayQuiet(0);
  }

  void onAnswered() {
    contention.onAnswered();
    quietUntilUs = 0;
    stayQuiet(0);
    wake();
  }

  private void stayQuiet(long us) {
    if (profile.contended()) {
      long spreadUs = context.random.nextLong(pace.slotUs());
      quietUntilUs = Math.max(quietUntilUs, context.nowUs() + us + spreadUs);
    }
  }

  void onIdle(Arq arq) {
    active.remove(arq);
    wake();
  }

  /** Hands back those of a neighbour's messages that pass the test. */
  void recall(Neighbour from, Predicate<Outgoing> test) {
    Outgoing current = from.arq.current();
    boolean takesCurrent = current != null && test.test(current);
    boolean mayHaveArrived = takesCurrent && from.arq.release();
    List<SendQueue.Waiting> taken = queue.removeIf(w -> w.to() == from && test.test(w.message()));
    if (current != null && takesCurrent) {
      current.onReturned(mayHaveArrived);
    }
    taken.forEach(waiting -> waiting.message().onReturned(false));
  }

  private void expire() {
    drop(message -> message.deadlineUs <= context.nowUs(), Outcome.EXPIRED);
    if (queue.size() + active.size() > 0) {
      expiry.after(pace.holdUs() / 8);
    }
  }

  void drop(Predicate<Outgoing> test, Outcome cause) {
    List<Outgoing> dropped = new ArrayList<>();
    for (Arq arq : List.copyOf(active)) {
      Outgoing current = arq.current();
      if (current != null && test.test(current)) {
        arq.release();
        dropped.add(current);
      }
    }
    queue.removeIf(w -> test.test(w.message())).forEach(w -> dropped.add(w.message()));
    dropped.forEach(message -> message.onDropped(cause));
  }

  private void pump() {
    if (onAir != null || transmitAck()) {
      return;
    }
    long freeUs = Math.max(quietUntilUs, restUntilUs);
    if (context.nowUs() < freeUs) {
      pump.at(freeUs);
    } else if (!transmitHello() && !transmitBeacon()) {
      transmitData();
    }
  }

  /** An acknowledgement goes at once or never: its neighbour holds the channel free for it. */
  private boolean transmitAck() {
    for (Neighbour to = acks.poll(); to != null; to = acks.poll()) {
      DueAck due = to.dueAck;
      to.dueAck = null;
      if (due != null && to.up) {
        long crowdedUs = crowdedUs();
        boolean starved =
            crowdedUs > governor.pauseUs() || governor.waitUs(0, Priority.ROUTING) > 0;
        Ack ack = new Ack(due.counter, Math.max(governor.pauseUs(), crowdedUs), starved);
        byte[] frame = link.keyring.sealFor(to.session, Frame.Type.ACK, ack.toBytes());
        if (transmit(
            frame,
            to.reception.station(),
            false,
            Purpose.ACKNOWLEDGEMENT,
            due.tag,
            sent -> stayQuiet(0))) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * A relay that cannot get a word in asks for the time that its backlog needs. What waits for
   * another relay's pause does not count, or two would keep each other paused.
   */
  private long crowdedUs() {
    int backlog =
        profile.contended() && queue.size() > CROWDED ? queue.unpaused(context.nowUs()) : 0;
    return backlog > CROWDED ? 4L * backlog * pace.slotUs() : 0;
  }

  private boolean transmitHello() {
    Greeting greeting = hellos.peek();
    if (greeting == null || !affords(Greeting.FRAME_BYTES, Priority.LINK)) {
      return false;
    }
    hellos.remove();
    return transmit(
        greeting.seal(),
        greeting.reception.station(),
        true,
        Purpose.HANDSHAKE,
        null,
        sent -> {
          if (sent) {
            stayQuiet(greeting.onSent());
            rest();
          } else if (greeting.isOpen()) {
            hellos.addFirst(greeting);
          }
        });
  }

  private boolean transmitBeacon() {
    if (!beaconDue) {
      return false;
    }
    Advert advert = link.adverts.beacon(this, beaconNumber, beaconFrom);
    byte[] body = advert.write(new WireWriter()).toBytes();
    if (!affords(Frame.Type.BEACON.overheadBytes() + body.length, Priority.UPKEEP)) {
      return false;
    }
    beaconDue = false;
    return transmit(
        link.keyring.sealOpenly(Frame.Type.BEACON, 0, body),
        Radio.EVERYONE,
        true,
        Purpose.BEACON,
        null,
        sent -> {
          if (sent) {
            beaconNumber++;
            List<Advert.Entry> listed = advert.entries();
            // The next turn starts with the last of this one, so that no address falls between.
            if (advert.toHighest()) {
              beaconFrom = Addresses.NONE;
            } else if (!listed.isEmpty()) {
              beaconFrom = listed.get(listed.size() - 1).address();
            }
            takeStock();
            stayQuiet(0);
          } else {
            beaconDue = true;
          }
        });
  }

  /** Sizes beacon intervals and gaps to the busiest neighbourhood that this node's frames reach. */
  private void takeStock() {
    int crowd = link.table.countOn(this);
    int hidden = 0;
    for (Neighbour neighbour : link.table.all()) {
      if (neighbour.channel == this) {
        crowd = Math.max(crowd, neighbour.adjacent().size());
        hidden = Math.max(hidden, link.table.strangersAmong(neighbour.adjacent()) - 1);
      }
    }
    trickle.onSent(crowd);
    contention.setHiddenSenders(hidden);
  }

  /** Acknowledgements apart, a node's frames keep their distance. */
  private void rest() {
    if (profile.contended()) {
      restUntilUs = context.nowUs() + contention.gapAfterUs(onAirUs);
    }
  }

  private void transmitData() {
    long nowUs = context.nowUs();
    Arq chosen = null;
    Outgoing message = null;
    long nextUs = queue.nextFreeUs(nowUs);
    for (int i = 0; i < active.size(); i++) {
      Arq arq = active.get(i);
      Outgoing current = arq.current();
      if (arq.readyAtUs() > nowUs) {
        nextUs = Math.min(nextUs, arq.readyAtUs());
      } else if (current != null && (message == null || outranks(current, message))) {
        chosen = arq;
        message = current;
      }
    }
    SendQueue.Waiting fresh = queue.peek(nowUs);
    if (fresh != null
        && (message == null || outranks(fresh.message(), message))
        && affords(RadioProfile.MIN_FRAME_BYTES, fresh.message().priority)) {
      queue.take(fresh);
      chosen = fresh.to().arq;
      message = fresh.message();
      chosen.begin(message);
      active.add(chosen);
    }
    if (chosen == null || message == null || !transmitFragment(chosen, message)) {
      if (nextUs != Timers.NEVER) {
        pump.within(nextUs - nowUs);
      }
    }
  }

  private static boolean outranks(Outgoing one, Outgoing other) {
    return one.priority.compareTo(other.priority) < 0;
  }

  private boolean transmitFragment(Arq arq, Outgoing message) {
    // Once begun, a message holds up all others for that neighbour, polls included.
    Priority priority = message.priority == Priority.LINK ? Priority.LINK : Priority.UPKEEP;
    if (!affords(arq.frameBytes(), priority)) {
      return false;
    }
    active.remove(arq);
    active.add(arq);
    Purpose purpose = arq.purposeOf(message);
    return transmit(
        arq.seal(),
        arq.neighbour().reception.station(),
        true,
        purpose,
        message.tag,
        sent -> {
          stayQuiet(arq.onTransmitted(sent));
          if (sent) {
            rest();
          }
        });
  }

  /** If the budget does not allow the frame yet, arranges to look again when it does. */
  private boolean affords(int frameBytes, Priority priority) {
    long waitUs = governor.waitUs(profile.airtimeUs(frameBytes), priority);
    if (waitUs > 0) {
      pump.within(waitUs);
    }
    return waitUs == 0;
  }

  private boolean transmit(
      byte[] frame,
      int station,
      boolean sense,
      Purpose purpose,
      @Nullable Object tag,
      Consumer<Boolean> then) {
    onAirUs = profile.airtimeUs(frame.length);
    if (!governor.tryCharge(onAirUs)) {
      then.accept(false);
      return false;
    }
    onAir = then;
    transmitter.transmit(index, frame, station, sense && profile.contended(), purpose, tag);
    return true;
  }

  void onTransmitted(boolean sent) {
    Consumer<Boolean> then = onAir;
    if (then == null) {
      return;
    }
    onAir = null;
    if (sent) {
      busyStreak = 0;
      context.count(Counter.FRAMES_SENT);
      context.counters.addAirtime(onAirUs);
    } else {
      context.count(Counter.CHANNEL_BUSY);
      governor.refund(onAirUs);
      long windowUs = Pace.backOff(pace.slotUs(), busyStreak++, 8 * pace.slotUs());
      stayQuiet(context.random.nextLong(windowUs));
    }
    then.accept(sent);
    wake();
  }
}
