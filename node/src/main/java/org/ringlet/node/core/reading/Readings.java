package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;

/**
 * Keeps this node's readings until a gateway has them, and relays others' readings and receipts.
 */
public final class Readings {
  /** Releases are written down after so many longest beacon intervals, unless a reading does it. */
  private static final int FLUSH_BEACONS = 4;

  /** After a failure of the storage, writing is tried again this often. */
  private static final long RETRY_WRITE_US = Pace.MINUTE_US;

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final Seals seals;
  private final Outbox outbox;
  private final OutboxSender sender;
  private final @Nullable Intake intake;
  private final Timers.Timer flusher;

  public Readings(
      Context context,
      Link link,
      Uplink uplink,
      Trust trust,
      Storage storage,
      IntFunction<@Nullable Predicate<Reading>> listeners)
      throws IOException {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.seals = new Seals(trust);
    this.outbox = new Outbox(context, storage);
    this.sender = new OutboxSender(context, seals, outbox, uplink, this::pass);
    this.flusher = context.timers.create(this::flushOutbox);
    this.intake = context.gateway ? new Intake(context, storage, listeners) : null;
    link.handle(
        Kind.READING,
        (from, flags, body, tag) -> pass(new ReadingCopy(context, from, flags, body, tag)));
    link.handle(Kind.RECEIPT, (from, flags, body, tag) -> onReceipt(Trail.read(body), body.rest()));
  }

  public Outbox outbox() {
    return outbox;
  }

  /** How many readings have not left yet, or are overdue for their receipt. */
  public int backlog() {
    return sender.backlog();
  }

  /** Whether nothing is left to send, but for readings whose port the gateway does not take. */
  public boolean isSettled() {
    return sender.isSettled();
  }

  public void submit(int port, byte[] payload) throws IOException {
    sender.onSubmitted();
    try {
      outbox.add(port, payload);
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
      flusher.within(RETRY_WRITE_US);
      throw e;
    }
  }

  /** Writes whatever is only in memory. */
  public void flush() {
    flushOutbox();
    if (intake != null) {
      intake.ledger.commit();
    }
  }

  private void flushOutbox() {
    outbox.flush();
    if (!outbox.isWritten()) {
      flusher.within(RETRY_WRITE_US);
    }
  }

  private void pass(ReadingCopy copy) {
    if (intake != null) {
      take(copy, intake);
    } else if (copy.isSpent()) {
      copy.finish(Outcome.HOP_LIMIT);
    } else {
      uplink.send(copy);
    }
  }

  private void take(ReadingCopy copy, Intake atGateway) {
    Seals.Opened opened = seals.open(copy);
    if (opened == null) {
      copy.finish(Outcome.UNPROTECTED);
      return;
    }
    Receipt receipt = atGateway.take(copy, opened);
    copy.finish(Outcome.DELIVERED);
    if (receipt != null) {
      onReceipt(copy.trail, Seals.seal(receipt, copy.stream, opened));
    }
  }

  private void onReceipt(Trail trail, byte[] receipt) {
    if (trail.isEmpty()) {
      sender.onReceipt(new WireReader(receipt));
      if (outbox.isWritten()) {
        flusher.after(FLUSH_BEACONS * context.pace.beaconMaxUs());
      }
    } else {
      trail.sendBack(context, link, Kind.RECEIPT, Purpose.RECEIPT, receipt);
    }
  }
}
