package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;

/**
 * A gateway's end: hands each reading over once, writes that down, and says what it has if asked.
 */
final class Intake {
  final Ledger ledger;
  private final Context context;
  private final Storage storage;
  private final IntFunction<@Nullable Predicate<Reading>> listeners;
  private boolean accepted;

  Intake(Context context, Storage storage, IntFunction<@Nullable Predicate<Reading>> listeners)
      throws IOException {
    this.context = context;
    this.storage = storage;
    this.ledger = new Ledger(context, storage);
    this.listeners = listeners;
  }

  /** Returns the receipt, if the copy asks for one and the card lets it be given. */
  @Nullable Receipt take(ReadingCopy copy, Seals.Opened opened) {
    int stream = (int) copy.stream;
    if (!copy.isBare()) {
      long gatheredBefore = storage.gathered();
      if (ledger.get(copy.origin(), stream).contains(copy.sequence)) {
        context.count(Counter.DUPLICATES_SUPPRESSED);
      } else if (handOver(copy, opened)) {
        ledger.add(copy.origin(), stream, copy.sequence, storage.gathered() > gatheredBefore);
      } else {
        context.dropped(copy.tag(), Outcome.NO_LISTENER);
      }
    }
    return copy.asks() ? answer(copy, stream) : null;
  }

  /** A receipt empties an outbox, so it names only readings that are on the card. */
  private @Nullable Receipt answer(ReadingCopy copy, int stream) {
    Ranges delivered = ledger.get(copy.origin(), stream);
    Ranges.Range span = new Ranges.Range(copy.askedFrom, copy.sequence);
    List<Ranges.Range> had = delivered.within(span);
    int syncedThrough = ledger.syncedThrough(copy.origin(), stream);
    if (syncedThrough < span.last() && copy.mayDefer() && had.equals(List.of(span))) {
      List<Ranges.Range> synced =
          syncedThrough < span.first()
              ? List.of()
              : List.of(new Ranges.Range(span.first(), syncedThrough));
      return new Receipt(stream, copy.sequence, synced, true);
    }
    return syncedThrough >= span.last() || ledger.sync()
        ? new Receipt(stream, copy.sequence, had, false)
        : null;
  }

  private boolean handOver(ReadingCopy copy, Seals.Opened opened) {
    Predicate<Reading> listener = listeners.apply(copy.port);
    accepted = false;
    if (listener != null) {
      context.guard(() -> accepted = listener.test(copy.toReading(opened)));
    }
    if (accepted) {
      context.count(Counter.DELIVERED);
      context.tap.onDelivered(copy.tag());
    }
    return accepted;
  }
}
