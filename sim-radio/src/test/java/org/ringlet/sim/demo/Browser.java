package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.ringlet.hal.Await;

/** Headless Chromium, through the few WebDriver calls that the dashboard's tests need. */
final class Browser {
  private final String session;

  Browser(Programs programs, Path profile) throws Exception {
    String driver =
        "http://127.0.0.1:"
            + programs.start("chromedriver", "--port=0").await("successfully on port (\\d+)");
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--hide-scrollbars",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--user-data-dir=" + profile));
    if (System.getProperty("user.name").equals("root")) {
      flags.add("--no-sandbox");
    }
    Object wanted =
        Map.of(
            "goog:chromeOptions",
            Map.of("args", flags),
            "goog:loggingPrefs",
            Map.of("browser", "WARNING"));
    session =
        driver
            + "/session/"
            + send(driver + "/session", Map.of("capabilities", Map.of("alwaysMatch", wanted)))
                .get("sessionId")
                .asText();
  }

  private static JsonNode send(String url, Object body) throws Exception {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(url))
            .version(HttpClient.Version.HTTP_1_1)
            .POST(HttpRequest.BodyPublishers.ofString(Programs.JSON.writeValueAsString(body)))
            .build();
    HttpResponse<String> response =
        Programs.HTTP.send(request, HttpResponse.BodyHandlers.ofString());
    assertEquals(200, response.statusCode(), response.body());
    return Programs.JSON.readTree(response.body()).get("value");
  }

  private JsonNode devTools(String command, Map<String, Object> parameters) throws Exception {
    return send(session + "/goog/cdp/execute", Map.of("cmd", command, "params", parameters));
  }

  /** Chromium starts its renderer and reads its fonts for the first page, whatever that is. */
  void finishStarting() throws Exception {
    send(session + "/url", Map.of("url", "data:text/html,<p>Started"));
    untilDrawn();
  }

  void open(String url, int width, int height) throws Exception {
    devTools(
        "Emulation.setDeviceMetricsOverride",
        Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", width < 600));
    send(session + "/url", Map.of("url", "about:blank"));
    send(session + "/url", Map.of("url", url));
    until("window.ringletMap?.drawn().nodes.length > 0");
  }

  JsonNode evaluate(String expression) throws Exception {
    return send(
        session + "/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
  }

  void until(String expression) throws Exception {
    Await.until(expression, () -> evaluate("Boolean(" + expression + ")").asBoolean());
  }

  void untilText(String selector, String text) throws Exception {
    until(
        "document.querySelector('%s')?.textContent.includes(%s)"
            .formatted(selector, Programs.JSON.writeValueAsString(text)));
  }

  void click(String selector) throws Exception {
    until(
        "(element => element && !element.disabled && (element.click(), true))(document.querySelector('%s'))"
            .formatted(selector));
  }

  /** Replaces what an input holds. */
  void type(String selector, String text) throws Exception {
    evaluate(
        "(input => (input.value = %s, input.dispatchEvent(new Event('input'))))(document.querySelector('%s'))"
            .formatted(Programs.JSON.writeValueAsString(text), selector));
  }

  void chooseFile(String selector, Path file) throws Exception {
    JsonNode input = send(session + "/element", Map.of("using", "css selector", "value", selector));
    send(
        session + "/element/" + input.elements().next().asText() + "/value",
        Map.of("text", file.toString()));
  }

  /** With the mouse, since the map is a canvas. */
  void clickNode(String label) throws Exception {
    untilDrawn();
    JsonNode at =
        evaluate(
            "(({x, y}, box) => [x + box.x, y + box.y])(ringletMap.drawn().nodes.find(node => node.label === '%s'), document.querySelector('#map').getBoundingClientRect())"
                .formatted(label));
    perform(List.of(stroke("mouse", "mouse", at.get(0).asInt(), at.get(1).asInt(), 0)));
  }

  /** Puts two fingers beside a point, and moves each outward by as much again. */
  void spreadFingers(int x, int y, int apartPx) throws Exception {
    perform(
        List.of(
            stroke("left", "touch", x - apartPx, y, -apartPx),
            stroke("right", "touch", x + apartPx, y, apartPx)));
  }

  void drag(int x, int y, int rightPx) throws Exception {
    perform(List.of(stroke("mouse", "mouse", x, y, rightPx)));
  }

  /** Turns the wheel, and gives whether the picture kept the page from scrolling. */
  boolean pictureTakesWheel(boolean withCtrl) throws Exception {
    return evaluate(
            "!document.querySelector('#map canvas').dispatchEvent(new WheelEvent('wheel', {deltaY: -300, ctrlKey: %s, cancelable: true}))"
                .formatted(withCtrl))
        .asBoolean();
  }

  private static Object stroke(String pointer, String type, int x, int y, int rightPx) {
    List<Object> steps =
        List.of(
            Map.of("type", "pointerMove", "x", x, "y", y),
            Map.of("type", "pointerDown", "button", 0),
            Map.of("type", "pointerMove", "x", x + rightPx, "y", y),
            Map.of("type", "pointerUp", "button", 0));
    return Map.of(
        "type",
        "pointer",
        "id",
        pointer,
        "parameters",
        Map.of("pointerType", type),
        "actions",
        steps);
  }

  private void perform(List<Object> strokes) throws Exception {
    send(session + "/actions", Map.of("actions", strokes));
  }

  List<String> complaints() throws Exception {
    return send(session + "/se/log", Map.of("type", "browser")).findValuesAsText("message");
  }

  void untilDrawn() throws Exception {
    evaluate("new Promise(drawn => requestAnimationFrame(() => requestAnimationFrame(drawn)))");
  }

  /** Into {@code target/screenshots}, for a person to look at. */
  void screenshot(String name) throws Exception {
    Path file = Files.createDirectories(Path.of("target/screenshots")).resolve(name + ".png");
    untilDrawn();
    Files.write(
        file,
        Base64.getDecoder()
            .decode(devTools("Page.captureScreenshot", Map.of()).get("data").asText()));
  }
}
