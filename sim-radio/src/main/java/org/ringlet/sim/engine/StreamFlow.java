package org.ringlet.sim.engine;

import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.text.Durations;
import org.ringlet.sim.scenario.Traffic;

/** An application that sends on a reserved stream, and opens a new one whenever that has ended. */
final class StreamFlow implements ReservedStream.Handler {
  /** Generous for the headers and acknowledgement of one message, which count against the rate. */
  private static final int OVERHEAD_BYTES = 128;

  private final Board source;
  private final long rateBps;
  private @Nullable ReservedStream stream;

  /** The message that waits for the stream to open, and who is to hear of its outcome. */
  private @Nullable Waiting first;

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Waiting(byte[] payload, Consumer<Outcome> outcome) {}

  StreamFlow(Board source, Traffic traffic) {
    this.source = source;
    this.rateBps =
        1 + 8 * Durations.SECOND_US * (traffic.bytes() + OVERHEAD_BYTES) / traffic.everyUs();
  }

  /** As applications of streams do, it numbers its messages in their first bytes. */
  static int numberOf(byte[] payload) {
    return ByteBuffer.wrap(payload).getInt();
  }

  boolean isReady() {
    return source.isUp() && first == null;
  }

  void send(Message message, Consumer<Outcome> outcome) {
    byte[] payload = ByteBuffer.allocate(message.bytes()).putInt(message.id()).array();
    if (stream != null) {
      stream.send(payload, outcome);
    } else {
      first = new Waiting(payload, outcome);
      source.node().openStream(Workload.PORT, rateBps, this);
    }
  }

  @Override
  public void onOpen(ReservedStream opened) {
    stream = opened;
    Waiting waiting = first;
    first = null;
    if (waiting != null) {
      opened.send(waiting.payload(), waiting.outcome());
    }
  }

  @Override
  public void onMessage(ReservedStream from, byte[] payload) {}

  @Override
  public void onEnd(ReservedStream ended, ReservedStream.End end) {
    stream = null;
    Waiting waiting = first;
    first = null;
    if (waiting != null) {
      waiting.outcome().accept(Outcome.UNREACHABLE);
    }
  }

  void close() {
    if (stream != null) {
      stream.close();
      stream = null;
    }
  }
}
