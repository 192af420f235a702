package org.ringlet.node.api;

import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.ringlet.hal.PublicApi;

/**
 * One node's access to the mesh, the same on a board and in the simulator.
 *
 * <p>On a board any thread may call it. Callbacks run one at a time, possibly before the call
 * returns, and the node waits for them, so they must not block. Payloads are copied. A port or
 * payload out of range throws {@link IllegalArgumentException}. Later releases may add methods, so
 * applications call this interface and do not implement it.
 */
@PublicApi
public interface Mesh {
  int MAX_PAYLOAD_BYTES = 1024;

  /** Lower ports belong to Ringlet's own services. */
  int FIRST_USER_PORT = 16;

  int LAST_PORT = 255;

  /** In UTF-8. */
  int MAX_GROUP_NAME_BYTES = 64;

  /** Ends a subscription. */
  interface Subscription extends AutoCloseable {
    @Override
    void close();
  }

  Address address();

  /**
   * Sends a datagram, which is delivered at most once. The outcome is reported exactly once: it is
   * {@link Outcome#FORWARDED} if the datagram left on a known route.
   */
  void send(Address to, int port, byte[] payload, Consumer<Outcome> outcome);

  /** As {@link #send}, but the destination answers, so the outcome is never just "forwarded". */
  void sendConfirmed(Address to, int port, byte[] payload, Consumer<Outcome> outcome);

  /**
   * As {@link #sendConfirmed}, but no relay can read, forge, change, repeat or acknowledge it, and
   * one that is held back is refused after its lifetime. The listener finds it {@linkplain
   * Datagram#isProven proven}. It takes about 14 bytes more, and one more round trip after either
   * end has restarted. Unless both ends have an identity, the outcome is {@link
   * Outcome#UNPROTECTED}.
   */
  void sendSealed(Address to, int port, byte[] payload, Consumer<Outcome> outcome);

  /** Sends a datagram to whichever gateway is nearest. */
  void sendToGateway(int port, byte[] payload, Consumer<Outcome> outcome);

  /**
   * Keeps a reading on this node's storage until a gateway has it. It is safe once this returns.
   *
   * @throws UncheckedIOException if storage failed; the reading is still sent, from memory
   */
  void submitReading(int port, byte[] payload);

  /**
   * Receives the datagrams for a port.
   *
   * @throws IllegalStateException if the port has a listener
   */
  Subscription listen(int port, Consumer<Datagram> listener);

  /**
   * On a gateway, receives the readings for a port. The listener returns true once the reading is
   * safe with it; until then its node keeps it and tries again.
   *
   * @throws IllegalStateException if the port has a listener for readings
   */
  Subscription listenForReadings(int port, Predicate<Reading> listener);

  /**
   * Makes this node a member of a group until the subscription is closed. The group's datagrams go
   * to their port's listener.
   *
   * @throws IllegalStateException if the node is in 32 groups already
   */
  Subscription join(String group);

  /**
   * Sends a datagram to every other member of a group, at most once each. The sender need not be a
   * member. {@link Outcome#FORWARDED} is the best outcome: members do not answer.
   */
  void sendToGroup(String group, int port, byte[] payload, Consumer<Outcome> outcome);

  /**
   * As {@link #sendToGroup}, but signed, so that members find it {@linkplain Datagram#isProven
   * proven}. Relays can still read it and delay it. It takes 74 bytes more, or 206 unless this node
   * is one of the network's first gateways, and each member writes to its card.
   */
  void sendSignedToGroup(String group, int port, byte[] payload, Consumer<Outcome> outcome);

  /**
   * Reserves a stream from this node to the {@linkplain NodeState#root root}, which is a gateway
   * wherever there is one. The handler hears that it is open, or why not.
   */
  void openStream(int port, long rateBps, ReservedStream.Handler handler);

  /**
   * While this node is the root, takes the streams for a port.
   *
   * @throws IllegalStateException if the port has a handler
   */
  Subscription acceptStreams(int port, ReservedStream.Handler handler);

  /** Finds the way to a node and back, or the hop where it breaks. */
  void trace(Address to, Consumer<Trace> result);

  NodeState state();

  /** Runs a task once, on the node's own clock, which in the simulator is virtual. */
  Subscription schedule(Duration delay, Runnable task);

  /** How long an answer from across the mesh may take on this node's slowest radio. */
  Duration patience();

  /** The longest payload that fits in one frame on this node's radios, over a dozen hops. */
  int unfragmentedBytes();
}
