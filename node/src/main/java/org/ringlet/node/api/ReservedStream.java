package org.ringlet.node.api;

import java.util.function.Consumer;
import org.ringlet.hal.PublicApi;

/**
 * A two-way pipe between a node and the root of the mesh, with a rate reserved on every link.
 *
 * <p>Messages are paced to the rate and delivered at most once, in order. When a link breaks, the
 * stream is reserved again on another path; what was under way is lost, so an application that
 * needs every message acknowledges them itself. Applications call this interface and do not
 * implement it.
 */
@PublicApi
public interface ReservedStream extends AutoCloseable {
  /** Gets a stream's events, as callbacks of the {@link Mesh}. */
  interface Handler {
    void onOpen(ReservedStream stream);

    void onMessage(ReservedStream stream, byte[] payload);

    /** The last event, unless this end closed the stream itself. It may come without an opening. */
    void onEnd(ReservedStream stream, End end);
  }

  /** Later releases may add reasons. */
  enum Reason {
    /** By the other end. */
    CLOSED,
    /** No path has the rate free. */
    REFUSED,
    /** The root accepts no streams on that port, or no more of them. */
    NO_LISTENER,
    /** The other end, or every way to it, is gone. */
    LOST
  }

  /** Why a stream ended, and for a refusal the rate that was available. */
  record End(Reason reason, long availableBps) {}

  /** The other end; until the stream is open, the root as this node knows it. */
  Address peer();

  /** What each end may send, headers and link acknowledgements included. */
  long rateBps();

  /**
   * Queues a message of up to {@link Mesh#MAX_PAYLOAD_BYTES}; 64 may wait. The outcome is {@link
   * Outcome#FORWARDED} or a drop.
   */
  void send(byte[] payload, Consumer<Outcome> outcome);

  /** Frees the reservation at once. Messages still queued or under way are lost. */
  @Override
  void close();
}
