package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.gateway.store.Database;
import org.ringlet.hal.Await;

/** The map to scale, on tiles from a file, and the charts. */
class SiteMapIT {
  private static final String MARKUP = "<img src=x onerror=window.hurt=1>";

  @TempDir Path folder;

  /** One tile, which at zoom 12 covers 47.5° N, 9.5° E. Its row counts from the south. */
  private void writeTiles() throws Exception {
    int[] green = new int[256 * 256];
    Arrays.fill(green, 0xcde6c0);
    BufferedImage image = new BufferedImage(256, 256, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 256, 256, green, 0, 256);
    ByteArrayOutputStream png = new ByteArrayOutputStream();
    ImageIO.write(image, "png", png);
    List<String> schema =
        List.of(
            "CREATE TABLE metadata (name, value)",
            "CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)");
    try (Database file = Database.open(folder.resolve("site.mbtiles"), List.of(schema))) {
      file.update("INSERT INTO tiles VALUES (12, 2156, 2663, ?)", (Object) png.toByteArray());
    }
  }

  @Test
  void nodesArePlacedOnTheBaseMapWithTheirDistanceAndNamesStayText() throws Exception {
    writeTiles();
    int port = Programs.freePort();
    Files.writeString(
        folder.resolve("collector.toml"),
        "network = 'site'\n[http]\nport = 0\n[mqtt]\nport = %d\n[map]\nmbtiles = 'site.mbtiles'\nattribution = '%s'"
            .formatted(port, MARKUP));
    try (Programs programs = new Programs(folder)) {
      Programs.Running collector =
          programs.ringlet("gateway", "--config", "collector.toml", "--only", "collector");
      String url = collector.await("Dashboard: (\\S+)");
      collector.await("collector: connected");
      try (Grid grid = new Grid(port, "site", 3, 1)) {
        for (int node = 0; node < 3; node++) {
          grid.publishState(node, node == 1 ? MARKUP : "node " + node, 0);
        }
        Await.until("every node", () -> Programs.metric(url, "node_up{") == 3);
      }
      for (int node = 0; node < 2; node++) {
        Programs.post(
            url + "/api/nodes/" + Grid.address(node) + "/label",
            "{\"position\": {\"lat\": 47.50%d, \"lon\": 9.52}}".formatted(node));
      }
      Await.until("their places", () -> Programs.get(url + "/api/topology").contains("47.501"));
      Browser browser = new Browser(programs, folder.resolve("profile"));
      browser.open(url + "/#node/" + Grid.address(0), 1280, 720);
      browser.click("#views :nth-child(2)");
      browser.untilText("#site .distance", "111 m");
      browser.untilText("#site > p", "1 node has no position");
      browser.untilText("#site .leaflet-control-scale", " m");
      browser.untilText("#site .leaflet-control-attribution", MARKUP);
      browser.untilText("#site .leaflet-tooltip-pane", MARKUP);
      browser.until(
          "[...document.querySelectorAll('.leaflet-tile')].some(tile => tile.naturalWidth === 256)");
      browser.click("#manage summary");
      browser.click("#site .canvas");
      browser.until("/^47.50\\d+, 9.51\\d+$/.test(document.querySelector('#place').value)");
      browser.screenshot("site");
      showsEveryNodeWhateverItsPosition(browser, url);
      assertTrue(browser.evaluate("window.hurt === undefined").asBoolean());
      assertEquals(List.of(), browser.complaints());
    }
  }

  private static void showsEveryNodeWhateverItsPosition(Browser browser, String url)
      throws Exception {
    String apartAndInView =
        """
        ((nodes, map) => nodes.length === 3 && nodes.every(a =>
          a.x > 0 && a.y > 0 && a.x < map.clientWidth && a.y < map.clientHeight
          && nodes.every(b => a === b || Math.hypot(a.x - b.x, a.y - b.y) > 20)
        ))(ringletMap.drawn().nodes, document.querySelector('#map'))""";
    String label = url + "/api/nodes/" + Grid.address(2) + "/label";
    String page = url + "/#node/" + Grid.address(2);

    Programs.post(label, "{\"position\": {\"lat\": 9.52, \"lon\": 47.5}}");
    browser.open(page, 1280, 720);
    browser.untilText("#misplaced", "Are latitude and longitude swapped?");
    browser.until(apartAndInView);

    Programs.post(label, "{\"position\": {\"lat\": 47.501, \"lon\": 9.52}}");
    browser.until("!document.querySelector('#misplaced').textContent");
    browser.untilDrawn();
    browser.until(apartAndInView);
  }

  @Test
  void aLoraMeshShowsItsFiguresItsSignalItsAlertsAndAnOrder() throws Exception {
    try (Programs programs = new Programs(folder);
        Receiver receiver = new Receiver()) {
      Programs.Running demo = programs.demo("--lora", "--speed", 600, "--webhook", receiver.url());
      String url = demo.await("Dashboard +(\\S+)");
      Await.until(
          "two readings each", () -> Programs.get(url + "/api/readings.csv").lines().count() > 150);
      Browser browser = new Browser(programs, folder.resolve("profile"));
      browser.open(url, 1280, 720);
      browser.click("#views :nth-child(3)");
      browser.untilText("#table tbody", "frost-hollow");
      browser.untilText("#table thead", "MarginDelivery");
      browser.click("#compare summary");
      browser.until("document.querySelectorAll('#compare .u-series').length === 9");
      browser.click("#table tbody a");
      browser.until("document.querySelectorAll('#node .chart canvas').length === 5");
      browser.untilText("#node > div > table", " dB");
      browser.screenshot("compare");
      browser.click("#views :nth-child(2)");
      browser.until("document.querySelectorAll('#site .name').length >= 12");
      browser.untilText("#site .distance", " m");
      browser.evaluate("document.querySelector('#signal').scrollIntoView()");
      browser.screenshot("signal");

      sendsAnOrder(browser, url, Path.of(demo.await("under Orders, send (\\S+)")));
      for (String alert :
          List.of("between dairy and", "footbridge uses", "frost-hollow: air temperature")) {
        Await.until(alert, () -> !receiver.about(alert).isEmpty());
      }
      assertEquals(1, browser.complaints().size(), "only the refusal of the altered order");
    }
  }

  private void sendsAnOrder(Browser browser, String url, Path order) throws Exception {
    byte[] altered = Files.readAllBytes(order);
    altered[altered.length / 2] ^= 1;
    browser.open(url, 390, 780);
    browser.click("#views :nth-child(4)");
    browser.untilText("#current", "No order has been sent");
    browser.chooseFile("#order-file", Files.write(folder.resolve("altered.order"), altered));
    browser.untilText("#draft", "Not sent: this order is for another network, or has been changed");
    browser.chooseFile("#order-file", order);
    browser.untilText("#draft", "to 13 nodes. Each link that carries all of it needs about");
    browser.screenshot("order-estimate");
    assertEquals("[]", Programs.get(url + "/api/orders"), "nothing is sent before the press");
    browser.click("#send-order");
    browser.untilText("#timeline", "was given software order 1 by an HTTP client");
    browser.untilText("#current", "done");
    browser.screenshot("order");
    assertEquals(390, browser.evaluate("document.documentElement.scrollWidth").asInt());
  }
}
