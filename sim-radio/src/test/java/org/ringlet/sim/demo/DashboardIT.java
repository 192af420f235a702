package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;

class DashboardIT {
  private static final String EDGES = "ringletMap.drawn().edges.length";

  @TempDir Path folder;

  @Test
  void anOperatorSeesWorksAndBreaksTheOrchard() throws Exception {
    try (Programs programs = new Programs(folder);
        Receiver receiver = new Receiver()) {
      String url =
          programs.demo("--speed", 3, "--webhook", receiver.url()).await("Dashboard +(\\S+)");
      Browser browser = new Browser(programs, folder.resolve("profile"));
      browser.open(url, 1280, 720);
      browser.until(EDGES + " === " + Demo.example().topology().pairCount());
      browser.untilText("#findings", "These 5 nodes depend on pump-house alone");
      browser.screenshot("links");
      browser.click("#routing");
      browser.click("#layers :nth-child(3)");
      browser.until(EDGES + " === 20 && !ringletMap.drawn().edges.some(edge => edge.dashed)");
      browser.screenshot("ring");
      browser.click("#layers :nth-child(4)");
      browser.until(EDGES + " === 19");
      browser.screenshot("widest");
      browser.click("#layers :nth-child(5)");
      browser.until(
          "ringletMap.drawn().nodes.filter(node => node.note === 'irrigation').length >= 5");
      browser.screenshot("groups");
      browser.click("#layers :nth-child(2)");
      browser.until(
          "ringletMap.drawn().edges.filter(edge => edge.colour === 'accent').length === 18");

      browser.clickNode("pond");
      browser.untilText("#node h1", "pond");
      browser.untilText("#node table", "pump-house");
      browser.untilText("#node .facts", "Airtime used");
      browser.until("document.querySelectorAll('#node .chart').length === 3");
      browser.click("#node .output :last-child");
      browser.untilText("#node .timeline", "set valve to 1");
      browser.click("#trace");
      browser.untilText("#result", "pump-house → ");
      browser.untilText("#node .timeline", "was sent PUT /outputs/valve 1 by an HTTP client");
      browser.screenshot("node");

      browser.click(".brand");
      browser.click("#kill");
      browser.clickNode("weather-mast");
      browser.untilText("#findings", "weather-mast is offline");
      browser.untilText("#findings", "These 6 nodes depend on cherries alone");
      browser.screenshot("healed");
      browser.clickNode("weather-mast");
      browser.untilText("#timeline", "weather-mast is back online");

      browser.open(url, 390, 780);
      browser.untilText("#findings", "pump-house");
      assertEquals(390, browser.evaluate("document.documentElement.scrollWidth").asInt());
      browser.screenshot("phone");

      losesARelay(browser, receiver, url);
      assertEquals(390, browser.evaluate("document.documentElement.scrollWidth").asInt());
      browser.open(url, 1280, 720);
      browser.click("#views :nth-child(3)");
      browser.untilText("#table tbody tr", "offline");
      browser.screenshot("table");
      browser.click("#views :nth-child(2)");
      browser.until("document.querySelectorAll('#site .name').length >= 15");
      browser.untilText("#site .leaflet-control-scale", " m");
      browser.click("#views :nth-child(3)");
      browser.type("#filter", "offline");
      browser.until("document.querySelectorAll('#table tbody tr').length === 6");
      Programs.post(url + "/api/nodes/pump-house/power", "{\"on\": true}");
      Await.until("the all-clear", () -> receiver.about("pump-house is down").size() == 2);
      assertTrue(receiver.about("pump-house is down").get(1).contains("All clear"));
      assertEquals(2, receiver.about("pond").size(), "those behind it get no alert of their own");
      Await.until(
          "the queued command",
          () -> Programs.get(url + "/api/queue").contains("\"code\":\"2.04\""));
      assertEquals(List.of(), browser.complaints());
    }
  }

  /** On the phone: a relay dies, and a node behind it is placed and gets a command that waits. */
  private static void losesARelay(Browser browser, Receiver receiver, String url) throws Exception {
    String cause = "pump-house is down, and 5 nodes behind it are cut off";
    Programs.post(url + "/api/nodes/pump-house/power", "{\"on\": false}");
    browser.untilText("#findings", cause);
    assertEquals(
        1, browser.evaluate("document.querySelectorAll('#findings .error').length").asInt());
    Await.until("the alert", () -> receiver.about(cause).size() == 1);

    String pond =
        Programs.JSON.readTree(Programs.get(url + "/api/nodes/pond")).get("address").asText();
    browser.evaluate("location.hash = 'node/%s'".formatted(pond));
    browser.click("#node .output :first-child");
    browser.until("document.querySelector('#enqueue')");
    browser.click("#enqueue");
    browser.untilText("#node .queue", "set valve to 0");
    browser.click("#manage summary");
    browser.type("#place", "700, -150 m");
    browser.click("#save");
    Await.until("its place", () -> Programs.get(url + "/api/nodes/pond").contains("\"y\":-150.0"));
    browser.evaluate("document.querySelector('#node').scrollIntoView()");
    browser.screenshot("phone-node");
  }

  private static void pansAndZooms(Browser browser) throws Exception {
    String x = "ringletMap.drawn().nodes[0].x";
    String span = "(ringletMap.drawn().nodes[1].x - " + x + ")";
    double fittedX = browser.evaluate(x).asDouble();
    double fittedSpan = browser.evaluate(span).asDouble();
    browser.drag(400, 400, 100);
    browser.until("Math.abs(%s - %s - 100) < 1".formatted(x, "(" + fittedX + ")"));
    assertEquals("", browser.evaluate("location.hash").asText(), "a drag opens no node");
    browser.spreadFingers(400, 400, 50);
    browser.until("Math.abs(%s / %s - 2) < 0.1".formatted(span, fittedSpan));
    browser.screenshot("zoomed");
    browser.click("#fit");
    browser.until("Math.abs(%s - %s) < 1".formatted(x, "(" + fittedX + ")"));
  }

  @Test
  void namesStayTextAndFiveHundredNodesFitTheMap() throws Exception {
    List<String> names =
        List.of(
            "<script>window.hurt = 1</script>",
            "<img src=x onerror='window.hurt = 1'>",
            "a/b#",
            "=1+1",
            "Küche");
    int port = Programs.freePort();
    Files.writeString(
        folder.resolve("collector.toml"),
        "network = '<b>big'\n[http]\nport = 0\n[mqtt]\nport = " + port);
    try (Programs programs = new Programs(folder)) {
      Programs.Running collector =
          programs.ringlet("gateway", "--config", "collector.toml", "--only", "collector");
      String url = collector.await("Dashboard: (\\S+)");
      collector.await("collector: connected");
      try (Grid grid = new Grid(port, "<b>big", 25, 20)) {
        for (int node = 0; node < 500; node++) {
          grid.publishState(node, node < names.size() ? names.get(node) : "node " + node, 0);
        }
        Await.until("every node", () -> Programs.metric(url, "node_up{") == 500);
      }
      Browser browser = new Browser(programs, folder.resolve("profile"));
      browser.open(url, 1280, 720);
      browser.until(EDGES + " === " + (24 * 20 + 25 * 19));
      browser.untilText("#network", "<b>big");
      assertEquals(
          500,
          browser
              .evaluate(
                  "new Set(ringletMap.drawn().nodes.filter(({x, y}) => x > 0 && y > 0 && x < document.querySelector('#map').clientWidth && y < document.querySelector('#map').clientHeight).map(({x, y}) => [x >> 3, y >> 3].join())).size")
              .asInt(),
          "each in view, in a place of its own");
      browser.screenshot("large");
      pansAndZooms(browser);
      for (int node = 0; node < names.size(); node++) {
        browser.evaluate("location.hash = 'node/%s'".formatted(Grid.address(node)));
        browser.untilText("#node h1", names.get(node));
        browser.untilText("#node .timeline", names.get(node));
      }
      assertTrue(
          browser
              .evaluate(
                  "window.hurt === undefined && !document.querySelector('main img, main script, header b')")
              .asBoolean());
      assertEquals(List.of(), browser.complaints());
    }
  }
}
