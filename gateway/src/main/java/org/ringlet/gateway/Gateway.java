package org.ringlet.gateway;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.alert.Alerts;
import org.ringlet.gateway.bridge.Bridge;
import org.ringlet.gateway.bridge.WakeLocks;
import org.ringlet.gateway.broker.EmbeddedBroker;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.mqtt.Problem;
import org.ringlet.gateway.order.GatewayOrders;
import org.ringlet.gateway.proxy.CoapProxy;
import org.ringlet.gateway.proxy.RequestListener;
import org.ringlet.gateway.web.PowerSwitch;
import org.ringlet.gateway.web.WebServer;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.control.CoreAccess;
import org.ringlet.node.daemon.GroupCommit;

/**
 * The parts that one process runs, which meet only at the broker. It starts with just that, or the
 * way to it; its owner adds a collector, bridges and a proxy. Closing it closes them all.
 */
public final class Gateway implements AutoCloseable {
  private final GatewayConfig config;
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final Map<String, String> addresses = new LinkedHashMap<>();
  private final BrokerAccess broker;
  private final Supplier<List<Problem>> brokerProblems;
  private final List<BooleanSupplier> livenessChecks = new CopyOnWriteArrayList<>();

  public Gateway(GatewayConfig config) throws IOException {
    this.config = config;

    BrokerAccess outside = config.broker();
    if (outside == null) {
      EmbeddedBroker embedded = EmbeddedBroker.start(config.embeddedBroker());
      closers.push(embedded::close);
      broker = embedded.access();
      brokerProblems = embedded::problems;
      addresses.put("MQTT", embedded.url());
    } else {
      broker = outside;
      brokerProblems = List::of;
      addresses.put("MQTT", broker.toString());
    }
  }

  /** Starts the collector, its alerts and its dashboard. */
  public Collector collect(@Nullable PowerSwitch power) throws IOException {
    return collect(power, null);
  }

  /** With a gateway's node in this process, the dashboard also shows and takes its orders. */
  public synchronized Collector collect(@Nullable PowerSwitch power, @Nullable CoreAccess node)
      throws IOException {
    Instant started = Instant.now();
    Collector collector = Collector.start(config, broker);
    collector.watch(brokerProblems);
    livenessChecks.add(collector::isAlive);
    closers.push(collector::close);
    Alerts alerts = Alerts.start(config, collector, started);
    closers.push(alerts::close);
    WebServer web =
        WebServer.start(
            config, collector, alerts, power, node == null ? null : new GatewayOrders(node));
    closers.push(web::close);
    addresses.put("Dashboard", web.url());
    return collector;
  }

  /** Starts a bridge on a root node whose mesh has no leaves that sleep. */
  public Bridge bridge(Mesh mesh, CoapCaller coap) {
    return bridge(mesh, coap, (leaf, waiting) -> {}, null);
  }

  /** With the group commit of the node's storage, which spares its card. */
  public synchronized Bridge bridge(
      Mesh mesh, CoapCaller coap, WakeLocks wakeLocks, @Nullable GroupCommit commit) {
    Bridge bridge = Bridge.start(mesh, coap, wakeLocks, commit, config, broker, 1);
    livenessChecks.add(bridge::isAlive);
    closers.push(bridge::close);
    return bridge;
  }

  public synchronized void proxy(CoapCaller downlink, RequestListener requests) throws IOException {
    CoapProxy proxy = CoapProxy.start(config.coap(), downlink, requests, config.directory());
    closers.push(proxy::close);
    addresses.put("CoAP", proxy.url());
  }

  /** False once a part of it hangs. */
  public boolean isAlive() {
    return livenessChecks.stream().allMatch(BooleanSupplier::getAsBoolean);
  }

  public BrokerAccess broker() {
    return broker;
  }

  /** The URL of each service that runs: "MQTT", "Dashboard", "CoAP". */
  public synchronized Map<String, String> addresses() {
    return new LinkedHashMap<>(addresses);
  }

  @Override
  public synchronized void close() {
    while (!closers.isEmpty()) {
      closers.pop().run();
    }
  }
}
