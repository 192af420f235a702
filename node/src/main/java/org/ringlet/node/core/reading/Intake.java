package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Trail;

/** A gateway's end: hands each reading over once, writes that down, and then sends the receipt. */
final class Intake {
  private static final int MAX_DELAYED = 256;

  private record Delayed(int origin, int stream, Trail trail) {}

  private final Context context;
  private final Ledger ledger;
  private final IntFunction<@Nullable Predicate<Reading>> listeners;
  private final BiConsumer<Trail, Receipt> receipts;
  private final Map<Integer, Delayed> delayed = new LinkedHashMap<>();
  private final Timers.Timer timer;
  private boolean accepted;

  Intake(
      Context context,
      Storage storage,
      IntFunction<@Nullable Predicate<Reading>> listeners,
      BiConsumer<Trail, Receipt> receipts)
      throws IOException {
    this.context = context;
    this.ledger = new Ledger(context, storage);
    this.listeners = listeners;
    this.receipts = receipts;
    this.timer = context.timers.create(this::sendDelayed);
  }

  void take(ReadingCopy copy) {
    Receipt receipt = ledger.get(copy.origin, copy.stream).from(copy.oldest);
    if (receipt.covers(copy.sequence)) {
      context.count(Counter.DUPLICATES_SUPPRESSED);
    } else if (handOver(copy)) {
      receipt = receipt.with(copy.sequence);
      ledger.put(copy.origin, receipt);
    } else {
      copy.finish(Outcome.NO_LISTENER);
      return;
    }
    if (copy.hasMore() && delayed.size() < MAX_DELAYED) {
      delayed.put(copy.origin, new Delayed(copy.origin, copy.stream, copy.trail));
      timer.within(context.pace.answerUs() / 2);
    } else {
      delayed.remove(copy.origin);
      receipts.accept(copy.trail, receipt);
    }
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

  private void sendDelayed() {
    List<Delayed> due = List.copyOf(delayed.values());
    delayed.clear();
    due.forEach(each -> receipts.accept(each.trail, ledger.get(each.origin, each.stream)));
  }
}
