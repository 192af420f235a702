package org.ringlet.gateway.web;

import java.io.IOException;
import java.net.URI;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.alert.Alerts;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.collector.Findings;
import org.ringlet.gateway.collector.Metrics;
import org.ringlet.gateway.collector.NetJson;
import org.ringlet.gateway.collector.NodeTable;
import org.ringlet.gateway.collector.NodeView;
import org.ringlet.gateway.collector.Snapshot;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.order.GatewayOrders;
import org.ringlet.gateway.store.History;
import org.ringlet.node.api.Address;
import org.ringlet.node.text.Durations;

/** What each path answers. */
final class Routes {
  private static final Pattern NODE = Pattern.compile("/api/nodes/([^/]+)(/.*)?");

  private static final int DEFAULT_EVENTS = 100;
  private static final int MAX_EVENTS = 1000;

  /** The list of nodes that are switched off is there only where there is a switch. */
  record Overview(
      String network,
      Instant time,
      boolean brokerConnected,
      List<Findings.Finding> findings,
      @Nullable Set<Address> switchedOff,
      @Nullable Boolean readOnly,
      @Nullable Boolean takesOrders) {}

  private final GatewayConfig config;
  private final Collector collector;
  private final Alerts alerts;
  private final @Nullable PowerSwitch power;
  private final Actions actions;
  private final Tiles tiles;
  private final @Nullable OrderRoutes orders;

  Routes(
      GatewayConfig config,
      Collector collector,
      Alerts alerts,
      @Nullable PowerSwitch power,
      @Nullable GatewayOrders orders,
      Executor threads) {
    this.orders = orders == null ? null : new OrderRoutes(collector, orders);
    this.config = config;
    this.collector = collector;
    this.alerts = alerts;
    this.power = power;
    tiles = new Tiles(config.baseMap());
    actions = new Actions(collector, power, threads);
  }

  void answer(Call call) throws IOException {
    try {
      route(call);
    } catch (IOException e) {
      collector.onQueryFailure(e);
      throw e;
    }
  }

  private void route(Call call) throws IOException {
    Snapshot mesh = collector.snapshot();
    Matcher node = NODE.matcher(call.path());
    if (node.matches()) {
      answerForNode(
          call,
          find(mesh, URI.create("/" + node.group(1)).getPath().substring(1)),
          Objects.toString(node.group(2), ""));
      return;
    }
    if (call.path().startsWith(OrderRoutes.PREFIX)) {
      if (orders == null) {
        throw new Refusal(
            404,
            "a collector without a radio cannot send orders; use the dashboard of a gateway that has one");
      }
      orders.answer(call);
      return;
    }
    call.require("GET");
    if (call.path().startsWith(Tiles.PREFIX)) {
      tiles.answer(call);
      return;
    }
    switch (call.path()) {
      case "/api/topology" -> call.json(NetJson.of(mesh));
      case "/api/status" -> call.json(overview(mesh, call.isReadOnly()));
      case "/api/nodes" -> call.json(NodeTable.of(mesh, config.alerting().dutyCycle()));
      case "/api/map" -> call.json(tiles.describe());
      case "/api/alerts" -> call.json(alerts.open());
      case "/api/queue" ->
          call.json(collector.queue().list(nodeParameter(call, mesh), mesh.time()));
      case "/api/events" ->
          call.json(
              collector.events(
                  nodeParameter(call, mesh),
                  call.parameter("kind", text -> text).orElse(null),
                  call.parameter(
                          "limit",
                          text -> Math.max(0, Math.min(MAX_EVENTS, Integer.parseInt(text))))
                      .orElse(DEFAULT_EVENTS)));
      case "/api/readings.csv" -> {
        History.Range range = range(call, nodeParameter(call, mesh));
        call.download(
            "readings.csv", out -> collector.historyOf(range.node()).writeReadingsCsv(range, out));
      }
      case "/api/links.csv" -> {
        History.Range range = range(call, nodeParameter(call, mesh));
        call.download("links.csv", out -> collector.history().writeLinksCsv(range, out));
      }
      case "/api/hourly.csv" -> {
        History.Range range = range(call, nodeParameter(call, mesh));
        call.download("hourly.csv", out -> collector.history().writeHourlyCsv(range, out));
      }
      case "/api/signal.csv" -> {
        History.Range range = range(call, nodeParameter(call, mesh));
        call.download(
            "signal.csv", out -> collector.historyOf(range.node()).writeSignalCsv(range, out));
      }
      case "/metrics" ->
          call.send(200, "text/plain; version=0.0.4", out -> Metrics.write(collector, out));
      default -> Assets.answer(call);
    }
  }

  private Overview overview(Snapshot mesh, boolean readOnly) {
    boolean connected = collector.isConnected();
    return new Overview(
        mesh.network(),
        mesh.time(),
        connected,
        collector.findings(),
        power == null ? null : power.off(),
        readOnly ? true : null,
        orders == null ? null : true);
  }

  private void answerForNode(Call call, NodeView node, String rest) throws IOException {
    switch (rest) {
      case "" -> {
        call.require("GET");
        call.json(node);
      }
      case "/series" -> {
        call.require("GET");
        History.Range range = range(call, node.address());
        History history = collector.historyOf(node.address());
        call.json(
            call.parameter("coarse", Routes::flag).orElse(false)
                ? history.coarseSeries(node.address(), range.from(), range.to())
                : history.series(node.address(), range.from(), range.to()));
      }
      case "/signal" -> {
        call.require("GET");
        History.Range range = range(call, node.address());
        call.json(
            collector
                .historyOf(node.address())
                .signalSeries(node.address(), range.from(), range.to()));
      }
      default -> actions.answer(call, node, rest);
    }
  }

  private NodeView find(Snapshot mesh, String nameOrAddress) {
    return mesh.nodes().values().stream()
        .filter(
            node ->
                node.address().toString().equalsIgnoreCase(nameOrAddress)
                    || node.name().equalsIgnoreCase(nameOrAddress))
        .min(Comparator.comparing(node -> node.name().equalsIgnoreCase(nameOrAddress)))
        .or(() -> collector.labels().resolve(nameOrAddress).map(mesh.nodes()::get))
        .orElseThrow(() -> new Refusal(404, "no node has this name or address"));
  }

  private @Nullable Address nodeParameter(Call call, Snapshot mesh) {
    return call.parameter("node", text -> find(mesh, text).address()).orElse(null);
  }

  private History.Range range(Call call, @Nullable Address node) {
    return new History.Range(
        node,
        call.parameter("from", Routes::time).orElse(Instant.ofEpochMilli(Long.MIN_VALUE)),
        call.parameter("to", Routes::time).orElse(Instant.ofEpochMilli(Long.MAX_VALUE)));
  }

  private static boolean flag(String text) {
    if (!text.equals("true") && !text.equals("false")) {
      throw new IllegalArgumentException("must be true or false");
    }
    return text.equals("true");
  }

  /** A date in UTC, a time with its zone, or a duration before now. */
  private static Instant time(String text) {
    if (text.matches("\\d{4}-\\d\\d-\\d\\d")) {
      return LocalDate.parse(text).atStartOfDay(ZoneOffset.UTC).toInstant();
    }
    // A plus that was not escaped arrives as a space.
    return text.matches("\\d{4}-.*")
        ? OffsetDateTime.parse(text.replace(' ', '+')).toInstant()
        : Instant.now().minusMillis(Durations.parseUs(text) / 1000);
  }
}
