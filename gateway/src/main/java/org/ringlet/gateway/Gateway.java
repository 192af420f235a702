package org.ringlet.gateway;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.bridge.Bridge;
import org.ringlet.gateway.broker.EmbeddedBroker;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.BrokerAccess;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.proxy.CoapProxy;
import org.ringlet.gateway.web.PowerSwitch;
import org.ringlet.gateway.web.WebServer;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.coap.CoapCaller;

/**
 * The parts that one process runs, which meet only at the broker. It starts with just that, or the
 * way to it; its owner adds a collector, bridges and a proxy. Closing it closes them all.
 */
public final class Gateway implements AutoCloseable {
  private final GatewayConfig config;
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final Map<String, String> addresses = new LinkedHashMap<>();
  private final BrokerAccess broker;

  public Gateway(GatewayConfig config) throws IOException {
    this.config = config;
    Files.createDirectories(config.dataDirectory());
    BrokerAccess outside = config.broker();
    if (outside == null) {
      EmbeddedBroker embedded = EmbeddedBroker.start(config.embeddedBroker());
      closers.push(embedded::close);
      broker = embedded.access();
    } else {
      broker = outside;
    }
    addresses.put("MQTT", broker.toString());
  }

  /** Starts the collector and its dashboard. */
  public synchronized Collector collect(@Nullable PowerSwitch power) throws IOException {
    Collector collector = Collector.start(config, broker);
    closers.push(collector::close);
    WebServer web = WebServer.start(config.http(), collector, power);
    closers.push(web::close);
    addresses.put("Dashboard", web.url());
    return collector;
  }

  /** Starts a bridge on a root node. */
  public synchronized Bridge bridge(Mesh mesh, CoapCaller coap) throws IOException {
    Bridge bridge = Bridge.start(mesh, coap, config, broker);
    closers.push(bridge::close);
    return bridge;
  }

  public synchronized void proxy(CoapCaller downlink) throws IOException {
    CoapProxy proxy = CoapProxy.start(config.coap(), downlink, config.directory());
    closers.push(proxy::close);
    addresses.put("CoAP", proxy.url());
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
