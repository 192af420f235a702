package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.collector.Labels;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.store.Retention;
import org.ringlet.gateway.store.Store;
import org.ringlet.hal.Await;

/**
 * Times the dashboard of 500 nodes with a year of history. It runs only when named; {@code
 * -DwholeDays} says how many of those days are single readings, and the rest are hourly figures.
 */
class DashboardBenchmark {
  private static final int WIDTH = 25;
  private static final int HEIGHT = 20;
  private static final int NODES = WIDTH * HEIGHT;
  private static final int LINKS = (WIDTH - 1) * HEIGHT + WIDTH * (HEIGHT - 1);
  private static final int DAYS = 365;
  private static final int RETENTION_DAYS = 400;
  private static final int SPACING_M = 200;
  private static final int TRIES = 5;
  private static final long HOUR_MS = 3_600_000;

  private static final List<String> ROUTES =
      List.of(
          "/api/topology",
          "/api/status",
          "/api/nodes",
          "/metrics",
          "/api/events?limit=40",
          "/api/events?kind=action&limit=1000",
          "/api/nodes/NODE",
          "/api/events?node=NODE&limit=12",
          "/api/nodes/NODE/series?from=24h&coarse=true",
          "/api/nodes/NODE/series?from=7d&coarse=true",
          "/api/nodes/NODE/series?from=90d&coarse=true",
          "/api/nodes/NODE/series?from=365d&coarse=true",
          "/api/nodes/NODE/series?from=365d",
          "/api/nodes/NODE/signal?from=365d",
          "/api/readings.csv?node=NODE",
          "/api/hourly.csv?node=NODE",
          "/api/signal.csv?node=NODE",
          "/api/links.csv?node=NODE",
          "/api/readings.csv?from=1h",
          "/api/signal.csv?from=24h",
          "/api/links.csv?from=24h");

  @TempDir Path folder;
  private Path history;
  private int nextNode;

  @Test
  void fiveHundredNodesAndAYear() throws Exception {
    int wholeDays = Integer.getInteger("wholeDays", 90);
    history = Path.of(System.getProperty("history", folder.toString())).resolve(Store.FILE);
    if (Files.notExists(history)) {
      fill(history, wholeDays);
    }
    sumUp(history);
    // The positions of an earlier run would spare the first page its layout.
    Files.deleteIfExists(history.resolveSibling(Labels.FILE));
    System.out.printf("%d days whole, %d MB%n", wholeDays, Files.size(history) / 1_000_000);
    int port = Programs.freePort();
    Files.writeString(
        folder.resolve("collector.toml"),
        "[http]\nport = 0\n[mqtt]\nport = %d\n[store]\ndirectory = '%s'\nretention = '%dd'"
            .formatted(port, history.getParent(), RETENTION_DAYS));
    try (Programs programs = new Programs(folder)) {
      Programs.Running collector =
          programs.ringlet("gateway", "--config", "collector.toml", "--only", "collector");
      String url = collector.await("Dashboard: (\\S+)");
      collector.await("collector: connected");
      try (Grid grid = new Grid(port, "default", WIDTH, HEIGHT)) {
        for (int node = 0; node < NODES; node++) {
          grid.publishState(node, "node " + node, (int) Instant.now().getEpochSecond());
        }
        Await.until("every node", () -> Programs.metric(url, "node_up{") == NODES);
      }
      for (String route : ROUTES) {
        time(
            route,
            () -> {
              URI address = URI.create(url + route.replace("NODE", anotherNode()));
              assertEquals(
                  200,
                  Programs.HTTP
                      .send(
                          HttpRequest.newBuilder(address).build(),
                          HttpResponse.BodyHandlers.discarding())
                      .statusCode());
            });
      }
      timePages(new Browser(programs, folder.resolve("profile")), url);
      System.out.printf(
          "load average %.1f%n",
          ManagementFactory.getOperatingSystemMXBean().getSystemLoadAverage());
    }
  }

  private void timePages(Browser browser, String url) throws Exception {
    browser.finishStarting();
    time(
        "the first page, drawn",
        () -> {
          browser.open(url, 1280, 720);
          browser.until(
              "ringletMap.drawn().nodes.length === %d && ringletMap.drawn().edges.length === %d"
                  .formatted(NODES, LINKS));
          browser.untilDrawn();
        });
    time(
        "a node's page, with its charts",
        () -> {
          String node = anotherNode();
          browser.evaluate("location.hash = 'node/%s'".formatted(node));
          browser.until(
              "document.querySelector('#node .facts')?.textContent.includes('%s') && document.querySelector('#signal canvas')"
                  .formatted(node));
        });
    time(
        "the table",
        () -> {
          browser.evaluate("document.querySelector('#table tbody')?.replaceChildren()");
          browser.click("#views :nth-child(3)");
          browser.until("document.querySelectorAll('#table tbody tr').length === " + NODES);
        });
    browser.click("#compare summary");
    browser.until("document.querySelector('#compare canvas')");
    // In turn, since the page does not fetch the chart that it shows again.
    Iterator<String> spans =
        Stream.iterate("365d", last -> last.equals("90d") ? "365d" : "90d").iterator();
    time("eight nodes' chart of the year or 90 days", () -> chooseSpan(browser, spans.next()));
    // Only now, since positions would spare the first page its layout.
    placeNodes(url);
    time(
        "the map, drawn",
        () -> browser.open(url, 1280, 720),
        () -> {
          browser.click("#views :nth-child(2)");
          browser.until("document.querySelector('#site .leaflet-overlay-pane > *')");
          browser.untilDrawn();
        });
    browser.screenshot("large-site");
  }

  private static void chooseSpan(Browser browser, String span) throws Exception {
    browser.evaluate("document.querySelector('#compare .chart').parentNode.replaceChildren()");
    browser.evaluate(
        "[...document.querySelectorAll('#compare button')].find(each => each.textContent === '%s').click()"
            .formatted(span));
    browser.until("document.querySelector('#compare canvas')");
  }

  private static void placeNodes(String url) throws Exception {
    for (int node = 0; node < NODES; node++) {
      Programs.post(
          url + "/api/nodes/" + Grid.address(node) + "/label",
          "{\"position\": {\"x\": %d, \"y\": %d}}"
              .formatted(node % WIDTH * SPACING_M, node / WIDTH * SPACING_M));
    }
    Await.until(
        "their places",
        () ->
            Programs.JSON
                    .readTree(Programs.get(url + "/api/topology"))
                    .findValues("position")
                    .size()
                == NODES);
  }

  /** So that no try finds its rows in a cache of the try before. */
  private String anotherNode() {
    nextNode += 37;
    return Grid.address(nextNode % NODES).toString();
  }

  private interface Step {
    void run() throws Exception;
  }

  /** A small gateway has room for little of such a history in its memory. */
  private void dropHistoryFromPageCache() throws Exception {
    Process dd =
        new ProcessBuilder("dd", "if=" + history, "iflag=nocache", "count=0", "status=none")
            .start();
    assertEquals(0, dd.waitFor());
  }

  private void time(String what, Step step) throws Exception {
    time(what, () -> {}, step);
  }

  private void time(String what, Step before, Step step) throws Exception {
    long[] ms = new long[TRIES];
    for (int i = 0; i < TRIES; i++) {
      before.run();
      dropHistoryFromPageCache();
      long startNs = System.nanoTime();
      step.run();
      ms[i] = (System.nanoTime() - startNs) / 1_000_000;
    }
    long firstMs = ms[0];
    Arrays.sort(ms);
    System.out.printf(
        "%-50s first %5d ms, median %5d ms, slowest %5d ms%n",
        what, firstMs, ms[TRIES / 2], ms[TRIES - 1]);
  }

  /** Rows go in by time, as a collector stores them, so each node's are scattered over the file. */
  private static void fill(Path history, int wholeDays) throws Exception {
    new Store(history.getParent()).close();
    long nowMs = System.currentTimeMillis();
    long startMs = nowMs / HOUR_MS * HOUR_MS - DAYS * 24 * HOUR_MS;
    long wholeMs = startMs + (DAYS - wholeDays) * 24L * HOUR_MS;
    try (Connection file = DriverManager.getConnection("jdbc:sqlite:" + history);
        Statement sql = file.createStatement()) {
      sql.execute("PRAGMA journal_mode = OFF");
      sql.execute("PRAGMA synchronous = OFF");
      sql.execute("PRAGMA cache_size = -100000");
      String quantities =
          " CROSS JOIN (SELECT 'temperature' AS quantity, 'Cel' AS unit UNION ALL SELECT 'humidity', '%RH')";
      sql.execute(
          every(HOUR_MS, startMs, wholeMs)
              + "INSERT INTO hourly_reading SELECT node, ms, 'air', quantity, unit, level - 1, level, level + 1, 4, ms FROM moments"
              + quantities);
      sql.execute(
          every(HOUR_MS / 4, wholeMs, nowMs)
              + "INSERT INTO filed_reading SELECT node || '-0badc10c-' || (ms / 900000), node, 'air', quantity, level, unit, NULL, ms, 0, ms, '0badc10c' FROM moments"
              + quantities);
      sql.execute(
          every(8 * HOUR_MS, startMs, nowMs)
              + "INSERT INTO signal SELECT node, neighbour, ms, level - 124, level - 7.5, level, ms FROM moments CROSS JOIN (SELECT '00000001' AS neighbour UNION ALL SELECT '00000002')");
      sql.execute(
          every(8 * HOUR_MS, startMs, nowMs)
              + "INSERT INTO event SELECT node, node, ms, 'rerouted', 'now reaches a gateway through another', ms FROM moments");
      try (PreparedStatement states =
          file.prepareStatement(
              every(24 * HOUR_MS, startMs, nowMs)
                  + "INSERT INTO topology SELECT node, ms, ?, ms FROM moments")) {
        states.setBytes(1, Json.bytes(Grid.state(WIDTH, HEIGHT, WIDTH + 1, "node", 0)));
        states.execute();
      }
    }
  }

  /** The oldest periods come first, so the summaries too are as scattered as a collector's. */
  private static void sumUp(Path history) throws Exception {
    try (Store store = new Store(history.getParent())) {
      for (boolean more = true; more; ) {
        more = store.prune(Instant.now(), Retention.of(Duration.ofDays(RETENTION_DAYS)));
      }
    }
  }

  /** The start of a statement that has a row for each node at each time. */
  private static String every(long stepMs, long fromMs, long toMs) {
    return """
        WITH RECURSIVE
          times (ms) AS (SELECT %2$d WHERE %2$d < %3$d UNION ALL SELECT ms + %1$d FROM times WHERE ms + %1$d < %3$d),
          nodes (n) AS MATERIALIZED (SELECT 1 UNION ALL SELECT n + 1 FROM nodes WHERE n < %4$d),
          moments AS (SELECT printf('%%08x', n) AS node, ms, (ms / 900000 + n) %% 96 / 4.1 AS level FROM times CROSS JOIN nodes)
        """
        .formatted(stepMs, fromMs, toMs, NODES);
  }
}
