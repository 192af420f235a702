package org.ringlet.sim.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.cli.Main;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;
import org.ringlet.sim.topology.LatLon;

/** {@code gateway export} with a gateway's own file, against a stand-in for its dashboard. */
class ExportTest {
  private static final String MAP =
      """
      {"type": "NetworkGraph", "protocol": "ringlet", "version": "1", "metric": "etx", "label": "farm",
       "nodes": [
        {"id": "00000001", "label": "gw", "properties": {"status": "online", "gateway": true, "position": {"lat": 52.5, "lon": 13.4}}},
        {"id": "00010002", "label": "gw", "properties": {"status": "online"}},
        {"id": "00010003", "label": "pond", "properties": {"status": "offline"}}],
       "links": [
        {"source": "00000001", "target": "00010002", "properties": {"quality": 0.9, "quality_back": 0.5}},
        {"source": "00010002", "target": "00000001", "properties": {"quality": 0.7, "quality_back": 0.8}}]}
      """;

  @TempDir Path folder;
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int ringlet(String words, Object last) {
    out.getBuffer().setLength(0);
    String[] arguments =
        Stream.concat(Stream.of(words.split(" ")), Stream.of("" + last)).toArray(String[]::new);
    return Main.run(new PrintWriter(out), new PrintWriter(err), arguments);
  }

  @Test
  void theTwinHasTheGatewaysRadioAndBothEndsWord() throws IOException {
    HttpServer dashboard =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    String login =
        "Basic " + Base64.getEncoder().encodeToString("me:a long secret".getBytes(UTF_8));
    dashboard.createContext(
        "/api/topology",
        call -> {
          boolean known = login.equals(call.getRequestHeaders().getFirst("Authorization"));
          call.sendResponseHeaders(known ? 200 : 401, 0);
          call.getResponseBody().write((known ? MAP : "").getBytes(UTF_8));
          call.close();
        });
    dashboard.start();
    try {
      int port = dashboard.getAddress().getPort();
      assertEquals(0, ringlet("provision --gateway gw --rnode unused --region IN865", folder));
      Files.writeString(folder.resolve("gw/password"), "a long secret\n");
      Files.writeString(
          folder.resolve("gw/node.toml"),
          "\n[http]\nport = " + port + "\nusername = 'me'\npassword_file = 'password'\n",
          StandardOpenOption.APPEND);
      assertEquals(2, ringlet("gateway export --url", "not a url"));
      assertEquals(1, ringlet("gateway export --url", "http://127.0.0.1:" + port));
      assertTrue(err.toString().contains("needs the password"), err.toString());
      Path mine = Files.writeString(folder.resolve("twin.toml"), "# mine\n");
      assertEquals(0, ringlet("gateway export --out " + mine + " --config", folder.resolve("gw")));
      assertEquals("# mine\n", Files.readString(folder.resolve("twin.1.toml")));
      assertTrue(err.toString().contains("twin.1.toml"), err.toString());
      assertEquals(0, ringlet("gateway export --config", folder.resolve("gw")), err.toString());
    } finally {
      dashboard.stop(0);
    }
    Scenario twin = Scenarios.parse(out.toString());
    assertEquals("IN865", twin.lora().region().name());
    assertTrue(twin.lora().rnodes(), "the gateway's RNode adds its header without being told to");
    assertEquals(List.of("gw", "00010002", "pond"), twin.topology().names());
    assertEquals(List.of(0.85, 0.6), List.of(twin.topology().pdr(0, 1), twin.topology().pdr(1, 0)));
    assertEquals(new LatLon(52.5, 13.4), twin.topology().nodes().get(0).latLon());
    assertTrue(twin.topology().nodes().get(2).offline());
  }
}
