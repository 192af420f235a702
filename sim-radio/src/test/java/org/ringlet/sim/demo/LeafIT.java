package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;

/** A leaf's and a gateway's daemons. The leaf's power is "cut" by a script that freezes it. */
class LeafIT {
  @TempDir(cleanup = CleanupMode.ON_SUCCESS)
  Path folder;

  private String url;

  private JsonNode get(String path) throws Exception {
    return Programs.JSON.readTree(Programs.get(url + "/api/" + path));
  }

  private Programs.Running startGateway(Farm farm) throws Exception {
    Programs.Running gateway = farm.start("gateway", "barn");
    url = Farm.dashboard(gateway);
    return gateway;
  }

  @Test
  void aCommandSentWhileALeafSleepsOutlivesTheGatewayAndRunsAtTheNextWake() throws Exception {
    Path sleeps = Files.createFile(folder.resolve("sleeps"));
    Path script =
        Files.writeString(
            folder.resolve("power-off"),
            """
            kill -STOP $PPID
            echo "$RINGLET_SLEEP_S" >> '%s'
            """
                .formatted(sleeps));
    try (Farm farm = new Farm(folder, "--gateway barn --node pond")) {
      farm.useFreePorts("barn", 0);
      farm.plugIn("pond");
      farm.append("pond", "[leaf]\nwakes_every = '3s'\npower_off = ['sh', '" + script + "']");
      Programs.Running gateway = startGateway(farm);
      Programs.Running leaf = farm.start("node", "pond");
      Await.until("the first sleep", () -> Files.readAllLines(sleeps).size() == 1);
      Await.until("its report", () -> get("nodes/pond").path("asleep").asBoolean());

      String open = "{\"method\": \"PUT\", \"path\": \"/outputs/valve\", \"payload\": \"on\"}";
      String answer = Programs.post(url + "/api/nodes/pond/command", open);
      assertTrue(answer.contains("\"status\":\"queued\""), answer);
      // This stores the leaf's state, which is otherwise gathered for a while.
      Programs.get(url + "/api/readings.csv");
      gateway.kill();
      startGateway(farm);
      Await.until("the stored command", () -> get("queue").get("waiting").size() == 1);
      assertFalse(leaf.output().contains("valve at 1."), leaf.output());

      farm.programs.run("kill", "-CONT", leaf.process().pid());
      Await.until("the second sleep", () -> Files.readAllLines(sleeps).size() == 2);
      assertTrue(leaf.output().contains("valve at 1."), leaf.output());
      assertFalse(leaf.output().contains("at the limit"), leaf.output());
      assertEquals("2.04", get("queue").at("/ended/0/answer/code").asText());
      for (String seconds : Files.readAllLines(sleeps)) {
        assertTrue(List.of("1", "2", "3").contains(seconds), seconds);
      }
      Await.until("its new boot", () -> get("events").toString().contains("valve to 1"));
      Await.until("no findings", () -> get("status").get("findings").isEmpty());
      String events = get("events?node=pond").findValuesAsText("kind").toString();
      assertFalse(events.matches(".*(restart|link_lost|rerouted|offline).*"), events);
    }
  }
}
