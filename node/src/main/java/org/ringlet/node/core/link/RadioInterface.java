package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.ringlet.hal.RadioProfile;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.base.Tuning;
import org.ringlet.node.core.mac.Channel;
import org.ringlet.node.core.mac.Transmitter;

/**
 * What one radio has to send, and which of it goes next: acknowledgements, hellos, the beacon, and
 * then messages by priority. Its {@link Channel} says when.
 */
final class RadioInterface implements Channel.Source {
  /** How often in a datagram's lifetime the queue is searched for what has expired. */
  private static final int EXPIRY_CHECKS = 8;

  final Channel channel;
  final Pace pace;
  final Tuning tuning;
  final Contacts contacts;
  final Acks acks;
  final Beacons beacons;
  final Latecomers latecomers;
  final Pressure pressure;
  final SendQueue queue = new SendQueue();

  private final Link link;
  private final Context context;
  private final Timers.Timer expiry;

  /** The neighbours with a bundle under way, the one that has waited longest first. */
  private final List<Arq> active = new ArrayList<>();

  RadioInterface(
      Link link, int index, RadioProfile profile, Governor governor, Transmitter transmitter) {
    this.link = link;
    this.context = link.context;
    this.channel = new Channel(context, index, profile, governor, transmitter, this);
    this.pace = channel.pace;
    this.tuning = pace.tuning();
    this.expiry = context.timers.create(this::expire);
    this.contacts = new Contacts(link, this);
    this.pressure = new Pressure(context, this);
    this.acks = new Acks(link, this);
    this.latecomers = new Latecomers(link, this);
    this.beacons = new Beacons(link, this);
  }

  boolean isFasterThan(RadioInterface other) {
    return 2 * pace.slotUs() < other.pace.slotUs();
  }

  boolean takesOptionalNeighbours() {
    return link.table.countOn(this) + link.handshakes.countOn(this) < tuning.optionalNeighbours();
  }

  void send(Neighbour to, Outgoing message) {
    SendQueue.Waiting victim = queue.add(to, message);
    expiry.within(pace.lifetimeUs() / EXPIRY_CHECKS);
    channel.wake();
    if (victim != null) {
      victim.message().onDropped(Outcome.QUEUE_FULL);
    }
  }

  boolean hasMessageFor(Neighbour to) {
    return to.arq.current() != null || queue.first(waiting -> waiting.to().equals(to)) != null;
  }

  boolean isIdle() {
    return queue.size() == 0 && active.isEmpty() && acks.isIdle() && !channel.isSending();
  }

  void onIdle(Arq arq) {
    active.remove(arq);
    channel.wake();
  }

  /** Hands back those of a neighbour's messages that pass the test. */
  void recall(Neighbour from, Predicate<Outgoing> test) {
    boolean mayHaveArrived = from.arq.mayHaveArrived();
    List<Outgoing> begun = from.arq.removeIf(test);
    List<Outgoing> queued = queue.removeIf(w -> w.to().equals(from) && test.test(w.message()));
    begun.forEach(message -> message.onReturned(mayHaveArrived));
    queued.forEach(message -> message.onReturned(false));
  }

  private void expire() {
    drop(message -> message.deadlineUs <= context.nowUs(), Outcome.EXPIRED);
    link.table.all().forEach(link::keepTrying);
    if (queue.size() + active.size() > 0) {
      expiry.within(pace.lifetimeUs() / EXPIRY_CHECKS);
    }
  }

  void drop(Predicate<Outgoing> test, Outcome cause) {
    List<Outgoing> dropped = new ArrayList<>();
    List<Outgoing> unconfirmed = new ArrayList<>();
    for (Arq arq : List.copyOf(active)) {
      boolean inDoubt = cause == Outcome.EXPIRED && arq.mayHaveArrived();
      (inDoubt ? unconfirmed : dropped).addAll(arq.removeIf(test));
    }
    dropped.addAll(queue.removeIf(waiting -> test.test(waiting.message())));
    unconfirmed.forEach(message -> message.onDropped(Outcome.UNCONFIRMED));
    dropped.forEach(message -> message.onDropped(cause));
  }

  @Override
  public boolean sendAwaited() {
    for (int i = 0; i < active.size(); i++) {
      if (active.get(i).sendIfCleared()) {
        return true;
      }
    }
    return acks.sendAck();
  }

  @Override
  public void sendNext() {
    if (!link.handshakes.sendHello(this)
        && !acks.sendClose()
        && !latecomers.sendIfDue()
        && !beacons.sendIfDue()) {
      sendMessage();
    }
  }

  private void sendMessage() {
    long nowUs = context.nowUs();
    channel.wakeAt(queue.nextFreeUs(nowUs));
    Arq ready = null;
    Bundle begun = null;
    for (int i = 0; i < active.size(); i++) {
      Arq arq = active.get(i);
      Bundle bundle = arq.current();
      if (arq.readyAtUs() > nowUs) {
        channel.wakeAt(arq.readyAtUs());
      } else if (bundle != null && (begun == null || outranks(bundle.first(), begun.first()))) {
        ready = arq;
        begun = bundle;
      }
    }
    SendQueue.Waiting fresh =
        queue.first(waiting -> mayBegin(waiting) && !isHeldForPacking(waiting));
    if (fresh != null && (begun == null || outranks(fresh.message(), begun.first()))) {
      if (begin(fresh)) {
        return;
      }
    }
    if (ready != null && begun != null) {
      // Once begun, a bundle holds up all others for that neighbour, polls included.
      boolean urgent = begun.first().priority == Priority.LINK;
      if (channel.affords(ready.frameBytes(), urgent ? Priority.LINK : Priority.UPKEEP)) {
        active.remove(ready);
        active.add(ready);
        ready.transmit(begun);
      }
    }
  }

  private static boolean outranks(Outgoing one, Outgoing other) {
    return one.priority.compareTo(other.priority) < 0;
  }

  private boolean mayBegin(SendQueue.Waiting waiting) {
    Outgoing message = waiting.message();
    return waiting.to().arq.freeAtUs(message) <= context.nowUs()
        && message.deadlineUs > context.nowUs()
        && (!message.purpose.isControl()
            || completesHandshake(waiting)
            || channel.allowsControl(RadioProfile.MIN_FRAME_BYTES, message.priority));
  }

  /**
   * The other end keeps its half of a handshake only for a while. A first frame that waited for its
   * turn in a crowd would come too late, and its retries would take everyone else's turn.
   */
  private static boolean completesHandshake(SendQueue.Waiting waiting) {
    return waiting.message().priority == Priority.LINK && waiting.to().session.received() == 0;
  }

  /** During a pause, what can wait does so until there is a frame's worth of it. */
  private boolean isHeldForPacking(SendQueue.Waiting waiting) {
    Neighbour to = waiting.to();
    if (!waiting.message().mayWait() || !to.arq.isPaused(context.nowUs())) {
      return false;
    }
    int roomBytes = channel.maxFrameBytes - Arq.OVERHEAD_BYTES - waiting.message().sizeHint();
    if (queue.bytesFor(to, roomBytes) > roomBytes) {
      return false;
    }
    channel.wakeAt(to.arq.pausedUntilUs());
    return true;
  }

  /** Sends a message with whatever else waits for that neighbour. */
  private boolean begin(SendQueue.Waiting first) {
    Priority priority = first.message().priority;
    if (!channel.affords(Arq.OVERHEAD_BYTES, priority)) {
      return false;
    }
    Bundle bundle = new Bundle(first, channel.maxFrameBytes - Arq.OVERHEAD_BYTES);
    queue.take(first);
    Predicate<SendQueue.Waiting> mayJoin = next -> next.to().equals(first.to()) && mayBegin(next);
    for (SendQueue.Waiting next = queue.first(mayJoin);
        next != null && bundle.tryAdd(next);
        next = queue.first(mayJoin)) {
      queue.take(next);
    }
    int frameBytes = Math.min(channel.maxFrameBytes, Arq.OVERHEAD_BYTES + bundle.size());
    if (!channel.affords(frameBytes, priority)) {
      queue.putBack(bundle.content());
      return false;
    }
    if (priority == Priority.BACKGROUND) {
      channel.onBackgroundSent();
    }
    bundle.content().forEach(waiting -> waiting.message().onStarted());
    Arq arq = first.to().arq;
    arq.begin(bundle);
    active.add(arq);
    arq.transmit(bundle);
    return true;
  }
}
