package org.ringlet.node.core.trust;

import java.util.function.Consumer;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.wire.MalformedException;

/** Seals a handler's streams with the session that their two ends have for datagrams. */
final class SealedStreams implements ReservedStream.Handler {
  private final Trust trust;
  private final int port;
  private final ReservedStream.Handler handler;
  private final Consumer<Runnable> entry;

  /** {@code entry} runs an application's call on a stream as one of the node's events. */
  SealedStreams(Trust trust, int port, ReservedStream.Handler handler, Consumer<Runnable> entry) {
    this.trust = trust;
    this.port = port;
    this.handler = handler;
    this.entry = entry;
  }

  @Override
  public void onOpen(ReservedStream stream) {
    handler.onOpen(new Sealed(this, stream));
  }

  @Override
  public void onMessage(ReservedStream stream, byte[] message) {
    Consumer<byte[]> taker = payload -> handler.onMessage(new Sealed(this, stream), payload);
    int peer = stream.peer().value();
    if (trust.peers().mayBeUnprotected(peer)) {
      taker.accept(message);
    } else if (trust.keys().isRevoked(peer)) {
      trust.refuse(Counter.REFUSED_REVOKED);
    } else {
      try {
        trust.channelTo(peer).openFromStream(port, message, taker);
      } catch (MalformedException e) {
        trust.refuse(Counter.REFUSED_FORGED);
      }
    }
  }

  @Override
  public void onEnd(ReservedStream stream, ReservedStream.End end) {
    handler.onEnd(new Sealed(this, stream), end);
  }

  private void send(ReservedStream stream, byte[] payload, Consumer<Outcome> outcome) {
    int peer = stream.peer().value();
    byte[] message =
        trust.peers().mayBeUnprotected(peer)
            ? payload
            : trust.channelTo(peer).sealForStream(port, payload);
    if (message == null) {
      outcome.accept(Outcome.UNPROTECTED);
    } else {
      stream.send(message, outcome);
    }
  }

  /** A record, so that all wrappers of one stream are equal. */
  private record Sealed(SealedStreams seals, ReservedStream plain) implements ReservedStream {
    @Override
    public Address peer() {
      return plain.peer();
    }

    @Override
    public long rateBps() {
      return plain.rateBps();
    }

    @Override
    public void send(byte[] payload, Consumer<Outcome> outcome) {
      seals.entry.accept(() -> seals.send(plain, payload, outcome));
    }

    @Override
    public void close() {
      plain.close();
    }
  }
}
