package org.ringlet.node.core.reading;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.WireReader;

/**
 * Sends a node's own readings, and releases them when a receipt names them.
 *
 * <p>A reading goes at once, and most go without asking for a receipt. The node asks after a count
 * or a time, after its start or a break on the way, and when its readings stop coming; it then
 * sends again what the receipt lacks. At most a window of readings awaits a receipt. The window
 * halves when an answer fails to come and doubles when one is complete, so a backlog takes what the
 * mesh can bear.
 *
 * <p>On a fast radio every reading asks, so that a loss is mended at once. That would cost the
 * gateway's card a write for each, so the gateway may defer: it says that it has the reading, and
 * the node keeps that and asks again after the gateway's next sync.
 */
final class OutboxSender {
  /** The window holds two receipts' readings and these, so one lost receipt holds up nothing. */
  private static final int SPARE_WINDOW = 4;

  private static final int FIRST_WINDOW = 28;
  private static final int MAX_WINDOW = 40;

  /** After a restart, the node asks about so many stored readings before it sends any again. */
  private static final int STORED_CHECKED = 16;

  /** About two full frames; more would only take others' room in the radio's queue. */
  private static final int MAX_QUEUED = 12;

  /** However rare its readings, none waits for a receipt longer than so many beacon intervals. */
  private static final int UNASKED_BEACONS = 12;

  /** Where beacons are rarer than hourly, a lost reading must still be missed the same day. */
  private static final long LONGEST_UNASKED_US = 12 * Pace.HOUR_US;

  /** Readings have stopped once none has come for this many times their usual gap. */
  private static final double IDLE_GAPS = 1.5;

  /** The usual gap is the longest of late, so that sensors which report together count as one. */
  private static final double GAP_DECAY = 0.9;

  /** A reading that so many receipts have lacked is one whose port the gateway does not take. */
  private static final int MISSES_OF_REFUSAL = 2;

  /** The readings of one stream about which a receipt is awaited. */
  private record Question(Outbox.Entry last, List<Outbox.Entry> about, long askedUs) {}

  private final Context context;
  private final Seals seals;
  private final Outbox outbox;
  private final Uplink uplink;
  private final Consumer<ReadingCopy> carrier;
  private final Timers.Timer sendTimer;
  private final Timers.Timer timeout;
  private final Timers.Timer askTimer;
  private final List<Outbox.Entry> sent = new ArrayList<>();
  private final Map<Integer, Backoff> refusedPorts = new HashMap<>();

  private @Nullable Question question;
  private int window = FIRST_WINDOW;

  /** Brings the first receipt forward, or nodes that start together would all ask together. */
  private int headStart;

  private int queued;
  private int timeouts;

  /** Whether the next chance to ask is to be taken, whatever the count. */
  private boolean receiptWanted;

  /** New readings wait for the first answer about the stored ones, so that all arrive in order. */
  private boolean checkingStored;

  private long roundTripUs;
  private long oldestSentUs;
  private long lastSentUs;
  private long lastSubmittedUs;
  private long usualGapUs;

  OutboxSender(
      Context context, Seals seals, Outbox outbox, Uplink uplink, Consumer<ReadingCopy> carrier) {
    this.context = context;
    this.seals = seals;
    this.outbox = outbox;
    this.uplink = uplink;
    this.carrier = carrier;
    this.sendTimer = context.timers.create(this::sendMore);
    this.timeout = context.timers.create(this::onTimeout);
    this.askTimer = context.timers.create(this::wantReceipt);
    this.lastSubmittedUs = context.nowUs();
    this.headStart = context.random.nextInt(context.pace.tuning().readingsPerReceipt() * 3 / 4 + 1);
    this.usualGapUs = context.pace.beaconMaxUs();
    // Most of what was stored has arrived before the restart, so asking is cheaper than sending.
    for (Outbox.Entry entry : outbox.entries()) {
      if (!context.gateway && sent.size() < STORED_CHECKED) {
        entry.sent = true;
        sent.add(entry);
      }
    }
    checkingStored = !sent.isEmpty();
    uplink.onWayFound(this::onWayFound);
    uplink.onBreak(this::onBreak);
    sendTimer.after(context.pace.answerUs());
  }

  /** The readings that are not just waiting for their turn to be receipted. */
  int backlog() {
    int healthy = timeouts > 0 ? 0 : (int) sent.stream().filter(entry -> !entry.released).count();
    return outbox.size() - healthy;
  }

  boolean isSettled() {
    for (Outbox.Entry entry : outbox.entries()) {
      if (!entry.released && (entry.sent || !refusedPorts.containsKey(entry.port))) {
        return false;
      }
    }
    return true;
  }

  void onSubmitted() {
    usualGapUs =
        Math.max(context.nowUs() - lastSubmittedUs, (long) (GAP_DECAY * (double) usualGapUs));
    lastSubmittedUs = context.nowUs();
    sendTimer.within(0);
  }

  /** A whole partition gets its way back at once, and its backlogs must not start at once. */
  private void onWayFound() {
    Pace pace = uplink.pace();
    long spreadUs =
        context.sleeps ? 0 : Math.min(pace.answerUs(), outbox.size() * pace.beaconMinUs());
    sendTimer.within(context.random.nextLong(spreadUs + 1));
    if (timeouts > 0) {
      timeouts = 0;
      timeout.within(context.jitter(pace.answerUs()));
    }
  }

  private void onBreak() {
    Pace pace = uplink.pace();
    boolean underWay = !sent.isEmpty() && context.nowUs() - lastSentUs < pace.lifetimeUs();
    if (underWay || sent.stream().anyMatch(entry -> entry.deferred)) {
      askTimer.within(context.jitter(2 * pace.answerUs()));
    }
  }

  private void wantReceipt() {
    receiptWanted = !sent.isEmpty();
    sendMore();
  }

  private void sendMore() {
    sent.removeIf(entry -> entry.released);
    checkingStored &= !sent.isEmpty();
    if (!uplink.hasWay() || !seals.maySend()) {
      return;
    }
    List<Outbox.Entry> batch = nextBatch();
    if (sent.isEmpty()) {
      oldestSentUs = context.nowUs();
    }
    for (Outbox.Entry entry : batch) {
      entry.sent = true;
      entry.deferred = false;
    }
    sent.addAll(batch);
    // A question costs little with a reading, so a count alone waits for the next one.
    boolean asks =
        question == null
            && !sent.isEmpty()
            && (isReceiptUrgent()
                || (readingsPerReceipt() == 1 && sent.stream().anyMatch(entry -> !entry.deferred))
                || (!batch.isEmpty() && sent.size() + headStart >= readingsPerReceipt()));
    if (!batch.isEmpty()) {
      lastSentUs = context.nowUs();
      Pace pace = uplink.pace();
      long idleUs = Math.max(pace.answerUs(), (long) (IDLE_GAPS * (double) usualGapUs));
      long latestUs =
          oldestSentUs + Math.min(UNASKED_BEACONS * pace.beaconMaxUs(), LONGEST_UNASKED_US);
      askTimer.at(Math.min(context.nowUs() + idleUs, latestUs));
    }
    for (int i = 0; i < batch.size(); i++) {
      boolean last = i == batch.size() - 1;
      send(
          batch.get(i),
          asks && last ? ReadingCopy.Question.WITH_READING : ReadingCopy.Question.NONE);
    }
    if (asks && batch.isEmpty()) {
      send(lastOfOldestStream(), ReadingCopy.Question.ALONE);
    }
  }

  private List<Outbox.Entry> nextBatch() {
    List<Outbox.Entry> batch = new ArrayList<>();
    int room = checkingStored ? 0 : Math.min(window - sent.size(), MAX_QUEUED - queued);
    for (Outbox.Entry entry : outbox.entries()) {
      if (batch.size() >= room) {
        break;
      }
      if (!entry.released && !entry.sent && !isRefused(entry.port)) {
        batch.add(entry);
      }
    }
    return batch;
  }

  private boolean isRefused(int port) {
    Backoff refusals = refusedPorts.get(port);
    Pace pace = uplink.pace();
    long dueUs = refusals == null ? 0 : refusals.dueUs(1, pace.answerUs(), 2 * pace.beaconMaxUs());
    if (refusals == null || dueUs <= context.nowUs()) {
      return false;
    }
    sendTimer.within(dueUs - context.nowUs());
    return true;
  }

  private int readingsPerReceipt() {
    return context.gateway ? 1 : uplink.pace().tuning().readingsPerReceipt();
  }

  private boolean isReceiptUrgent() {
    return receiptWanted
        || context.sleeps
        || sent.size() >= window
        || sent.stream().anyMatch(entry -> entry.misses > 0 || !outbox.isOfThisBoot(entry));
  }

  /** Only where a second question is cheap, and the window has room meanwhile. */
  private boolean mayDefer() {
    return readingsPerReceipt() == 1 && !isReceiptUrgent() && sent.size() < window / 2;
  }

  private Outbox.Entry lastOfOldestStream() {
    Comparator<Outbox.Entry> byIndex = Comparator.comparingLong(entry -> entry.index);
    long stream = Collections.min(sent, byIndex).stream;
    return sent.stream().filter(entry -> entry.stream == stream).max(byIndex).orElseThrow();
  }

  private void send(Outbox.Entry entry, ReadingCopy.Question kind) {
    int askedFrom = entry.sequence();
    boolean mayDefer = kind != ReadingCopy.Question.NONE && mayDefer();
    if (kind != ReadingCopy.Question.NONE) {
      List<Outbox.Entry> about =
          sent.stream().filter(e -> e.stream == entry.stream && e.index <= entry.index).toList();
      askedFrom = about.stream().mapToInt(Outbox.Entry::sequence).min().orElse(askedFrom);
      question = new Question(entry, about, context.nowUs());
      receiptWanted = false;
      headStart = 0;
      Pace pace = uplink.pace();
      long baseUs = 2 * Math.max(roundTripUs, pace.longAnswerUs());
      timeout.after(context.jitter(Pace.backOff(baseUs, timeouts, 2 * pace.beaconMaxUs())));
    }
    ReadingCopy copy = new ReadingCopy(context, seals, outbox, entry, kind, askedFrom, mayDefer);
    queued++;
    copy.onFinish(outcome -> onLeft(entry, !copy.isBare() && outcome.isDrop()));
    carrier.accept(copy);
  }

  private void onLeft(Outbox.Entry entry, boolean dropped) {
    queued--;
    if (dropped) {
      entry.sent = false;
      sent.remove(entry);
    }
    sendTimer.within(dropped ? uplink.pace().answerUs() : 0);
  }

  private void onTimeout() {
    question = null;
    checkingStored = false;
    timeouts++;
    window = Math.max(2 * readingsPerReceipt() + SPARE_WINDOW, window / 2);
    if (queued == 0) { // Else the question may not have left, and another would queue behind it.
      sendMore();
    }
    if (question == null && !askTimer.isSet()) {
      askTimer.after(uplink.pace().answerUs());
    }
  }

  void onReceipt(WireReader in) {
    byte[] bytes = in.bytes(in.remaining() - Seals.BYTES);
    Receipt receipt = Receipt.read(new WireReader(bytes));
    Outbox.Entry named =
        Stream.concat(sent.stream(), Stream.ofNullable(question).map(Question::last))
            .filter(entry -> (int) entry.stream == receipt.stream())
            .findFirst()
            .orElse(null);
    if (named == null || !seals.isAuthentic(bytes, in.rest(), named.stream)) {
      return;
    }
    for (Outbox.Entry entry : sent) {
      if (entry.stream == named.stream && receipt.covers(entry.sequence())) {
        outbox.release(entry);
        refusedPorts.remove(entry.port);
      }
    }
    Question asked = question;
    if (asked != null
        && asked.last.stream == named.stream
        && asked.last.sequence() == receipt.asked()) {
      onAnswered(asked, receipt.deferred());
    }
    sendTimer.within(0);
  }

  private void onAnswered(Question asked, boolean deferred) {
    question = null;
    checkingStored = false;
    timeouts = 0;
    timeout.cancel();
    roundTripUs += (context.nowUs() - asked.askedUs - roundTripUs) / 2;
    Set<Integer> refused = new HashSet<>();
    boolean complete = true;
    for (Outbox.Entry entry : asked.about) {
      entry.deferred = deferred && !entry.released;
      if (!entry.released && !deferred) {
        complete = false;
        entry.sent = false;
        if (++entry.misses >= MISSES_OF_REFUSAL && refused.add(entry.port)) {
          refusedPorts.computeIfAbsent(entry.port, port -> new Backoff()).note(context.nowUs());
        }
      }
    }
    sent.removeIf(entry -> !entry.deferred && asked.about.contains(entry));
    if (deferred) {
      askTimer.after(Ledger.SYNC_INTERVAL_US + uplink.pace().answerUs());
    }
    window = complete ? Math.min(MAX_WINDOW, 2 * window) : window;
    oldestSentUs = asked.askedUs;
    if (!sent.isEmpty() && !askTimer.isSet()) {
      receiptWanted = true;
    }
  }
}
