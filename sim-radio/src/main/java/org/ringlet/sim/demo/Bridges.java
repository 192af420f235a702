package org.ringlet.sim.demo;

import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.ringlet.gateway.bridge.Bridge;
import org.ringlet.gateway.bridge.WakeLocks;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.CommandMessage;
import org.ringlet.gateway.proxy.RequestListener;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.coap.GroupAnswer;

/**
 * A bridge for each simulated gateway that has power. They start and stop on a thread of their own,
 * because a bridge that stops waits for threads that may be waiting for the simulation.
 */
final class Bridges implements CoapCaller, RequestListener, AutoCloseable {
  private final GatewayConfig config;
  private final BrokerAccess broker;
  private final int speed;
  private final ExecutorService thread = Executors.newSingleThreadExecutor();
  private final NavigableMap<Address, Bridge> running = new ConcurrentSkipListMap<>();

  Bridges(GatewayConfig config, BrokerAccess broker, int speed) {
    this.config = config;
    this.broker = broker;
    this.speed = speed;
  }

  void start(Mesh mesh, CoapCaller coap, WakeLocks wakeLocks) {
    thread.execute(
        () ->
            running.put(
                mesh.address(), Bridge.start(mesh, coap, wakeLocks, null, config, broker, speed)));
  }

  void stop(Address gateway) {
    thread.execute(() -> Optional.ofNullable(running.remove(gateway)).ifPresent(Bridge::close));
  }

  /** Waits for the starts and stops that have been asked for. */
  void awaitPending() {
    CompletableFuture.runAsync(() -> {}, thread).join();
  }

  @Override
  public void call(Address to, CoapCall call, Consumer<CoapAnswer> answer) {
    first()
        .ifPresentOrElse(
            downlink -> downlink.call(to, call, answer),
            () -> answer.accept(CoapAnswer.UNREACHABLE));
  }

  @Override
  public Mesh.Subscription observe(Address to, CoapCall call, Consumer<CoapAnswer> answers) {
    Optional<CoapCaller> downlink = first();
    if (downlink.isEmpty()) {
      answers.accept(CoapAnswer.UNREACHABLE);
      return () -> {};
    }
    return downlink.get().observe(to, call, answers);
  }

  @Override
  public void callGroup(
      String group, CoapCall call, Set<Address> expected, Consumer<GroupAnswer> result) {
    first()
        .ifPresentOrElse(
            downlink -> downlink.callGroup(group, call, expected, result),
            () -> result.accept(GroupAnswer.unsent(CoapAnswer.Status.UNREACHABLE)));
  }

  @Override
  public void onRequest(boolean group, String subject, CommandMessage command, String route) {
    Optional.ofNullable(running.firstEntry())
        .ifPresent(entry -> entry.getValue().onRequest(group, subject, command, route));
  }

  private Optional<CoapCaller> first() {
    return Optional.ofNullable(running.firstEntry()).map(entry -> entry.getValue().downlink());
  }

  @Override
  public void close() {
    awaitPending();
    thread.shutdown();
    running.values().forEach(Bridge::close);
  }
}
