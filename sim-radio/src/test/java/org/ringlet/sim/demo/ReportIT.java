package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.cli.Main;

/** {@code report.html} in Chromium, opened as a file. */
class ReportIT {
  private static final String MARKUP = "</script><img src=x onerror=alert(1)> %s $1";
  private static final String DOWN =
      "ringletMap.drawn().nodes.filter(node => node.status === 'offline').length";

  @TempDir Path folder;

  private String report(String scenario) throws IOException {
    Path file = Files.writeString(folder.resolve("s.toml"), scenario);
    StringWriter out = new StringWriter();
    assertEquals(
        0,
        Main.run(
            new PrintWriter(out),
            new PrintWriter(out),
            "sim",
            "run",
            "" + file,
            "--out",
            "" + folder),
        out.toString());
    return folder.resolve("report.html").toUri().toString();
  }

  private static void leavesThePlainWheelToThePage(Browser browser) throws Exception {
    String x = "ringletMap.drawn().nodes[0].x";
    String fitted = "Math.abs(%s - (%s)) < 1".formatted(x, browser.evaluate(x));
    assertFalse(browser.pictureTakesWheel(false));
    assertEquals(
        "pan-y",
        browser.evaluate("document.querySelector('#map canvas').style.touchAction").asText());
    assertTrue(browser.pictureTakesWheel(true));
    browser.until("!(" + fitted + ")");
    browser.click("#fit");
    browser.until(fitted);
  }

  @Test
  void theSliderShowsAnOutageAndNamesStayText() throws Exception {
    String url =
        report(
            """
            name = "NAME"
            duration = "10m"
            radio = "wifi"
            gateways = ["barn"]
            topology = {links = [["barn", "a"], ["barn", "b"], ["a", "b"], ["b", "relay"], ["relay", "NAME"]]}
            traffic = [{kind = "uplink", start = "30s", stop = "9m", every = "2s"}]
            fault = [{at = "4m", action = "kill", nodes = ["relay"], lasts = "2m"}]
            """
                .replace("NAME", MARKUP));
    JsonNode uplink =
        Programs.JSON.readTree(folder.resolve("summary.json").toFile()).at("/traffic/uplink");
    try (Programs programs = new Programs(folder)) {
      Browser browser = new Browser(programs, folder.resolve("profile"));
      browser.open(url, 1200, 1500);
      browser.untilText("h1", MARKUP);
      browser.untilText("#figures", uplink.get("delivered") + " of " + uplink.get("sent"));
      browser.untilText("#losses", "uplink: isolated");
      browser.untilText("#sources", MARKUP);
      browser.untilText("#airtime", "relay");
      browser.untilText("#kinds", "acknowledgement");
      browser.untilText("#conditions", "Lab conditions");
      browser.until(
          "document.querySelectorAll('#delivery polyline, #latency polyline').length === 3");
      browser.until(DOWN + " === 0 && ringletMap.drawn().edges.length === 5");

      browser.evaluate(
          "(slider => (slider.value = slider.max * 0.55, slider.oninput()))(document.querySelector('#time'))");
      browser.until(DOWN + " === 1 && ringletMap.drawn().edges.length === 3");
      browser.clickNode(MARKUP);
      browser.untilText("#picked", MARKUP + ": isolated");
      browser.screenshot("report");
      leavesThePlainWheelToThePage(browser);
      browser.click("#layers :nth-child(3)");
      browser.click("#play");
      browser.until(
          DOWN + " === 0 && ringletMap.drawn().edges.filter(edge => edge.arrow).length === 5");
      assertEquals(0, browser.evaluate("document.images.length").asInt());

      browser.open(url, 390, 780);
      assertEquals(390, browser.evaluate("document.documentElement.scrollWidth").asInt());
      browser.open(report("duration = '1m'\nradio = 'ideal'\ntopology = 'line:2'"), 1200, 800);
      browser.untilText("#latency", "no traffic");
      assertEquals(List.of(), browser.complaints());
    }
  }
}
