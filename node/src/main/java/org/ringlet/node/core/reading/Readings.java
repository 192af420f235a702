package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Drains the outbox, and relays others' readings and receipts.
 *
 * <p>Readings go in batches, and the next waits for the last one's receipt and as long again. A
 * batch doubles while receipts come; a timeout halves it and doubles the wait. So a backlog takes
 * what the mesh can bear, and the slower the mesh, the more readings share a receipt.
 */
public final class Readings {
  private static final int MAX_BATCH = 16;

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final Outbox outbox;
  private final @Nullable Intake intake;
  private final Timers.Timer timer;
  private final Timers.Timer flusher;
  private final List<Outbox.Entry> batch = new ArrayList<>();
  private int batchSize = 1;
  private int timeouts;
  private long sentUs;

  /** Of late. It includes any timeouts, so that a jam is not fed with copies. */
  private long roundTripUs;

  private long firstSentUs;
  private boolean hadWay;

  public Readings(
      Context context,
      Link link,
      Dag dag,
      Uplink uplink,
      Storage storage,
      IntFunction<@Nullable Predicate<Reading>> listeners)
      throws IOException {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.outbox = new Outbox(context, storage);
    this.timer = context.timers.create(this::sendBatch);
    this.flusher = context.timers.create(outbox::flush);
    this.intake = context.gateway ? new Intake(context, storage, listeners, this::onReceipt) : null;
    link.handle(
        Kind.READING,
        (from, flags, body, tag) -> pass(new ReadingCopy(context, from, flags, body, tag)));
    link.handle(
        Kind.RECEIPT, (from, flags, body, tag) -> onReceipt(Trail.read(body), Receipt.read(body)));
    dag.listen(this::onSuccessorsChanged);
    timer.after(context.pace.answerUs());
  }

  public Outbox outbox() {
    return outbox;
  }

  /** What the next reading's {@link Reading#stream} and {@link Reading#sequence} will be. */
  public long nextIdentity() {
    return ((long) outbox.stream << 32) | outbox.nextSequence();
  }

  public void submit(int port, byte[] payload) throws IOException {
    if (!timer.isSet()) {
      timer.after(0);
    }
    try {
      outbox.add(port, payload);
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
      throw e;
    }
  }

  /** A whole partition gets its way back at once, and must not start at once. */
  private void onSuccessorsChanged() {
    if (uplink.hasWay() && !hadWay && outbox.size() > 0) {
      timeouts = 0;
      timer.within(context.jitter(2 * context.pace.answerUs()));
    }
    hadWay = uplink.hasWay();
  }

  private void sendBatch() {
    if (!batch.isEmpty()) {
      batch.clear();
      batchSize = Math.max(1, batchSize / 2);
      timeouts++;
    }
    if (outbox.size() == 0 || !(context.gateway || uplink.hasWay())) {
      return;
    }
    Outbox.Entry oldest = outbox.entries().iterator().next();
    for (Outbox.Entry entry : outbox.entries()) {
      if (batch.size() == batchSize
          || entry.stream != oldest.stream
          || entry.sequence - oldest.sequence >= Receipt.SPAN) {
        break;
      }
      if (!entry.released) {
        batch.add(entry);
      }
    }
    Pace pace = context.pace;
    sentUs = context.nowUs();
    firstSentUs = timeouts == 0 ? sentUs : firstSentUs;
    long patienceUs =
        Math.max(2 * roundTripUs, 2 * pace.answerUs()) + batch.size() * pace.answerUs() / 4;
    timer.after(context.jitter(Pace.backOff(patienceUs, timeouts, 2 * pace.beaconMaxUs())));
    List<Outbox.Entry> sent = List.copyOf(batch);
    for (int i = 0; i < sent.size(); i++) {
      pass(new ReadingCopy(context, outbox, sent.get(i), oldest.sequence, i + 1 < sent.size()));
    }
  }

  private void pass(ReadingCopy copy) {
    if (intake != null) {
      intake.take(copy);
    } else if (copy.trail.isFull()) {
      copy.finish(Outcome.HOP_LIMIT);
    } else {
      uplink.send(copy);
    }
  }

  private void onReceipt(Trail trail, Receipt receipt) {
    if (!trail.isEmpty()) {
      byte[] body = receipt.write(new WireWriter()).toBytes();
      trail.sendBack(context, link, Kind.RECEIPT, Priority.UPKEEP, body);
      return;
    }
    List<Outbox.Entry> settled = new ArrayList<>();
    for (Outbox.Entry entry : outbox.entries()) {
      if (entry.stream != receipt.stream() || entry.sequence - receipt.floor() >= Receipt.SPAN) {
        break;
      }
      if (!entry.released && receipt.covers(entry.sequence)) {
        settled.add(entry);
      }
    }
    if (settled.isEmpty()) {
      return;
    }
    settled.forEach(outbox::release);
    flusher.after(4 * context.pace.beaconMaxUs());
    batch.removeIf(entry -> entry.released);
    if (batch.isEmpty()) {
      long tookUs = context.nowUs() - firstSentUs;
      roundTripUs += (Math.min(tookUs, context.pace.beaconMaxUs()) - roundTripUs) / 2;
      timeouts = 0;
      batchSize = Math.min(MAX_BATCH, 2 * Math.min(batchSize, outbox.size() + 1));
      timer.after(Math.min(tookUs, context.pace.beaconMaxUs()));
    }
  }
}
