package org.ringlet.gateway.web;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.alert.Alerts;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.Listener;
import org.ringlet.gateway.order.GatewayOrders;
import org.tinylog.Logger;

/** Serves a collector's picture of the mesh, on the JDK's own HTTP server. */
public final class WebServer implements AutoCloseable {
  private static final int THREADS = 8;
  private static final int MAX_CONNECTIONS = 256;

  private final HttpServer server;
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Listener listener;

  private WebServer(HttpServer server, Listener listener) {
    this.server = server;
    this.listener = listener;
  }

  /**
   * Without a switch, the dashboard offers no way to kill a node. A collector alone has no orders.
   */
  public static WebServer start(
      GatewayConfig config,
      Collector collector,
      Alerts alerts,
      @Nullable PowerSwitch power,
      @Nullable GatewayOrders orders)
      throws IOException {
    Listener listener = config.http();
    // The JDK takes these limits only as properties. They also bound the threads' queue.
    System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "" + MAX_CONNECTIONS);
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "30");
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "900");
    System.getProperties().putIfAbsent("sun.net.httpserver.nodelay", "true");
    WebServer web;
    try {
      web = new WebServer(bind(listener), listener);
    } catch (IOException | GeneralSecurityException e) {
      throw listener.refused("the dashboard", e);
    }
    Routes routes = new Routes(config, collector, alerts, power, orders, web.threads);
    web.server.createContext(
        "/", exchange -> web.handle(new Call(exchange, config.baseMap()), routes));
    web.server.setExecutor(web.threads);
    web.server.start();
    return web;
  }

  private static HttpServer bind(Listener listener) throws IOException, GeneralSecurityException {
    if (listener.tls() == null) {
      return HttpServer.create(listener.address(), 0);
    }
    HttpsConfigurator tls = new HttpsConfigurator(listener.tls().serverContext());
    HttpsServer server = HttpsServer.create(listener.address(), 0);
    server.setHttpsConfigurator(tls);
    return server;
  }

  private void handle(Call call, Routes routes) throws IOException {
    try {
      call.admit(listener);
      routes.answer(call);
    } catch (Refusal refusal) {
      call.refuse(refusal.status, String.valueOf(refusal.getMessage()));
    } catch (IOException e) {
      call.refuse(500, String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      Logger.error(e, "cannot answer {}", call.path());
      call.refuse(500, "internal error");
    }
  }

  public String url() {
    return listener.url("http", server.getAddress().getPort());
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
