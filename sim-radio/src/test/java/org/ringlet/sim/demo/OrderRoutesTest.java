package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.scenario.Scenarios;

/** Orders over HTTP, at a real gateway in front of a simulated mesh. */
class OrderRoutesTest {
  private static final long MINUTE_US = 60_000_000;

  @TempDir Path folder;
  private final Simulation simulation =
      new Simulation(
          Scenarios.parse(
              "duration = '1h'\nradio = 'ideal'\ngateways = ['0']\ntopology = 'line:3'"));
  private String url;

  private String post(String action, byte[] order) throws Exception {
    return Programs.post(
        url + "/" + action, "{\"file\": \"" + Base64.getEncoder().encodeToString(order) + "\"}");
  }

  private JsonNode orders() throws Exception {
    return Programs.JSON.readTree(Programs.get(url));
  }

  @Test
  void anOrderIsFollowedWithdrawnAndNotTakenAgainAndARevocationGoesAlike() throws Exception {
    try (Demo demo = new Demo(simulation, LeafCommandsTest.config(simulation, folder))) {
      url = demo.addresses().get("Dashboard") + "/api/orders";
      demo.skip(MINUTE_US);
      byte[] update = DemoInstaller.sampleOrder(simulation);
      assertEquals(post("preview", update), post("apply", update));
      demo.skip(5 * MINUTE_US);
      assertEquals(List.of("done", "done"), orders().findValuesAsText("step"));

      post("apply", simulation.owner().signChange(ChangeKind.SOFTWARE, 2, List.of(), List.of()));
      assertEquals(2, orders().at("/0/number").asInt());
      assertEquals(0, orders().at("/0/nodes").size());
      assertEquals(
          "this is software order 1, and the gateway has had order 2\n", post("preview", update));
      assertEquals(
          "this is too large for an order\n", post("apply", new byte[OrderFile.MAX_BYTES + 1]));

      Map<Integer, Boolean> members = new HashMap<>();
      simulation.boards().forEach(board -> members.put(board.address().value(), board.isGateway()));
      byte[] revocation =
          simulation
              .owner()
              .revoke(
                  Set.of(simulation.board("2").address().value()),
                  members,
                  simulation.key(),
                  new SplittableRandom(1))
              .orderFile();
      assertTrue(post("preview", revocation).contains("\"revoked\":[\"2\"]"));
      post("apply", revocation);
      demo.skip(10 * MINUTE_US);
      assertEquals(List.of("done", "done"), orders().get(1).findValuesAsText("step"));
    }
  }
}
