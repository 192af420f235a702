package org.ringlet.node.runtime;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.api.Trace;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.trust.Refusals;
import org.tinylog.Logger;

/**
 * Lets any thread use a node, by taking the lock that whoever runs the node holds while it does.
 */
public final class LockedMesh implements Mesh, ReadingFallback, Refusals {
  private final Mesh node;
  private final Object lock;

  /** The ports that the fallback holds. */
  private final Map<Integer, Subscription> borrowed = new HashMap<>();

  private @Nullable Predicate<Reading> fallback;

  public LockedMesh(Mesh node, Object lock) {
    this.node = node;
    this.lock = lock;
  }

  private <T> T get(Supplier<T> call) {
    synchronized (lock) {
      return call.get();
    }
  }

  private void run(Runnable call) {
    synchronized (lock) {
      call.run();
    }
  }

  private Subscription subscribe(Supplier<Subscription> call) {
    Subscription subscription = get(call);
    return () -> run(subscription::close);
  }

  @Override
  public Address address() {
    return get(node::address);
  }

  @Override
  public void send(Address to, int port, byte[] payload, Consumer<Outcome> outcome) {
    run(() -> node.send(to, port, payload, outcome));
  }

  @Override
  public void sendConfirmed(Address to, int port, byte[] payload, Consumer<Outcome> outcome) {
    run(() -> node.sendConfirmed(to, port, payload, outcome));
  }

  @Override
  public void sendSealed(Address to, int port, byte[] payload, Consumer<Outcome> outcome) {
    run(() -> node.sendSealed(to, port, payload, outcome));
  }

  @Override
  public void refuse(Counter cause) {
    run(() -> Refusals.count(node, cause));
  }

  @Override
  public void sendToGateway(int port, byte[] payload, Consumer<Outcome> outcome) {
    run(() -> node.sendToGateway(port, payload, outcome));
  }

  @Override
  public void submitReading(int port, byte[] payload) {
    run(() -> node.submitReading(port, payload));
  }

  @Override
  public Subscription listen(int port, Consumer<Datagram> listener) {
    return subscribe(() -> node.listen(port, listener));
  }

  @Override
  public Subscription listenForReadings(int port, Predicate<Reading> listener) {
    return subscribe(
        () -> {
          Optional.ofNullable(borrowed.remove(port)).ifPresent(Subscription::close);
          Subscription own = node.listenForReadings(port, listener);
          return () -> {
            own.close();
            borrow(port);
          };
        });
  }

  @Override
  public Subscription listenForOtherReadings(Predicate<Reading> listener) {
    return subscribe(
        () -> {
          fallback = listener;
          IntStream.rangeClosed(0, LAST_PORT).forEach(this::borrow);
          return () -> {
            fallback = null;
            borrowed.values().forEach(Subscription::close);
            borrowed.clear();
          };
        });
  }

  private void borrow(int port) {
    try {
      if (fallback != null) {
        borrowed.put(port, node.listenForReadings(port, fallback));
      }
    } catch (IllegalStateException taken) {
      Logger.debug("port {} has a listener for readings", port);
    }
  }

  @Override
  public Subscription join(String group) {
    return subscribe(() -> node.join(group));
  }

  @Override
  public void sendToGroup(String group, int port, byte[] payload, Consumer<Outcome> outcome) {
    run(() -> node.sendToGroup(group, port, payload, outcome));
  }

  @Override
  public void sendSignedToGroup(String group, int port, byte[] payload, Consumer<Outcome> outcome) {
    run(() -> node.sendSignedToGroup(group, port, payload, outcome));
  }

  @Override
  public void openStream(int port, long rateBps, ReservedStream.Handler handler) {
    run(() -> node.openStream(port, rateBps, new LockingHandler(handler, lock)));
  }

  @Override
  public Subscription acceptStreams(int port, ReservedStream.Handler handler) {
    return subscribe(() -> node.acceptStreams(port, new LockingHandler(handler, lock)));
  }

  @Override
  public void trace(Address to, Consumer<Trace> result) {
    run(() -> node.trace(to, result));
  }

  @Override
  public NodeState state() {
    return get(node::state);
  }

  @Override
  public Subscription schedule(Duration delay, Runnable task) {
    return subscribe(() -> node.schedule(delay, task));
  }

  @Override
  public Duration patience() {
    return get(node::patience);
  }

  @Override
  public int unfragmentedBytes() {
    return get(node::unfragmentedBytes);
  }

  @Override
  public String toString() {
    return "node " + address();
  }
}
