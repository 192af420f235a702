package org.ringlet.node.core.reading;

import java.io.IOException;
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
  private final IntFunction<@Nullable Predicate<Reading>> listeners;
  private boolean accepted;

  Intake(Context context, Storage storage, IntFunction<@Nullable Predicate<Reading>> listeners)
      throws IOException {
    this.context = context;
    this.ledger = new Ledger(context, storage);
    this.listeners = listeners;
  }

  /** Returns the receipt, if the copy asks for one. */
  @Nullable Receipt take(ReadingCopy copy) {
    int stream = (int) copy.stream;
    if (!copy.isBare()) {
      if (ledger.get(copy.origin(), stream).contains(copy.sequence)) {
        context.count(Counter.DUPLICATES_SUPPRESSED);
      } else if (handOver(copy)) {
        ledger.add(copy.origin(), stream, copy.sequence);
      } else {
        context.dropped(copy.tag(), Outcome.NO_LISTENER);
      }
    }
    if (!copy.asks()) {
      return null;
    }
    Ranges.Range span = new Ranges.Range(copy.askedFrom, copy.sequence);
    return new Receipt(stream, copy.sequence, ledger.get(copy.origin(), stream).within(span));
  }

  private boolean handOver(ReadingCopy copy) {
    Predicate<Reading> listener = listeners.apply(copy.port);
    accepted = false;
    if (listener != null) {
      context.guard(() -> accepted = listener.test(copy.toReading()));
    }
    if (accepted) {
      context.count(Counter.DELIVERED);
      context.tap.onDelivered(copy.tag());
    }
    return accepted;
  }
}
