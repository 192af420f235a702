package org.ringlet.node.runtime;

import java.util.function.Consumer;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;

/**
 * Hands an application streams that any thread may use, equal whenever they are the same stream.
 */
record LockingHandler(ReservedStream.Handler handler, Object lock)
    implements ReservedStream.Handler {
  @Override
  public void onOpen(ReservedStream stream) {
    handler.onOpen(new Locked(stream, lock));
  }

  @Override
  public void onMessage(ReservedStream stream, byte[] payload) {
    handler.onMessage(new Locked(stream, lock), payload);
  }

  @Override
  public void onEnd(ReservedStream stream, ReservedStream.End end) {
    handler.onEnd(new Locked(stream, lock), end);
  }

  private record Locked(ReservedStream stream, Object lock) implements ReservedStream {
    @Override
    public String toString() {
      return "stream with " + peer() + " at " + rateBps() + " bit/s";
    }

    @Override
    public Address peer() {
      synchronized (lock) {
        return stream.peer();
      }
    }

    @Override
    public long rateBps() {
      return stream.rateBps();
    }

    @Override
    public void send(byte[] payload, Consumer<Outcome> outcome) {
      synchronized (lock) {
        stream.send(payload, outcome);
      }
    }

    @Override
    public void close() {
      synchronized (lock) {
        stream.close();
      }
    }
  }
}
