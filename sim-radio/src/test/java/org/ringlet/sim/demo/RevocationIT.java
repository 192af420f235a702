package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Address;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.daemon.RunningNode;

/** A card is stolen, and its owner shuts it out, with real daemons and the real commands. */
@Execution(ExecutionMode.CONCURRENT)
class RevocationIT {
  private static final int READINGS = 40;

  @TempDir Path folder;

  private static JsonNode status(Farm farm, String node) throws Exception {
    Programs.Running asked =
        farm.programs.ringlet("status", "--json", "--config", farm.config(node));
    asked.process().waitFor();
    return Programs.JSON.readTree(asked.await("\\{.*"));
  }

  private static String switchValve(Farm farm, RunningNode from) throws Exception {
    Address valve = NodeSettings.read(farm.config("valve")).address();
    CompletableFuture<CoapAnswer> answer = new CompletableFuture<>();
    from.services().coap().call(valve, CoapCall.put("/outputs/valve", "on"), answer::complete);
    return answer.get().status() == CoapAnswer.Status.ANSWERED ? answer.get().code() : "no answer";
  }

  @Test
  void allOthersMoveToANewKeyThroughRestartsAndNoReadingIsLost() throws Exception {
    try (Farm farm = new Farm(folder, "--gateway barn --node pond,valve,shed,stolen")) {
      farm.useFreePorts("barn", 0);
      farm.plugIn("valve");
      farm.append("valve", "allow = ['barn', 'pond']");
      Programs.Running gateway = farm.start("gateway", "barn");
      Programs.Running valve = farm.start("node", "valve");
      Farm.dashboard(gateway);
      try (RunningNode pond = farm.startHere("pond");
          RunningNode stolen = farm.startHere("stolen")) {
        Await.until("the thief's refusal", () -> switchValve(farm, stolen).equals("4.03"));
        Path order = folder.resolve("revoke.order");
        farm.programs
            .ringlet("order", folder.resolve("farm"), "revoke", "stolen", "--out", order)
            .await("ringlet apply");
        Set<Long> taken = new HashSet<>();
        Programs.Running first =
            farm.programs.ringlet("apply", order, "--config", farm.config("barn"));
        first.await("pond .*has the new key");
        gateway.kill();
        valve.kill();
        gateway = farm.start("gateway", "barn");
        valve = farm.start("node", "valve");
        while (taken.size() < READINGS) {
          taken.add(Farm.submitTime(pond.mesh()));
          Thread.sleep(100);
        }
        String dashboard = Farm.dashboard(gateway);
        Programs.Running second =
            farm.programs.ringlet("apply", order, "--config", farm.config("barn"));
        second.await("next heard: shed");
        second.await("valve .*done");

        // It was off throughout.
        farm.start("node", "shed");
        second.await("All 4 nodes have confirmed");
        assertEquals(0, second.process().waitFor());
        Await.until("every reading", () -> Farm.times(dashboard).size() == READINGS);
        assertEquals("[1]", status(farm, "shed").get("key_ids").toString());
        Await.until("the valve", () -> switchValve(farm, pond).equals("2.04"));
        assertEquals("no answer", switchValve(farm, stolen));
        Await.until(
            "its retirement",
            () -> Programs.get(dashboard + "/api/events").contains("was revoked"));
        Await.until(
            "a map without it",
            () -> !Programs.get(dashboard + "/api/topology").contains("\"stolen\""));
        Await.until("the thief to be alone", () -> stolen.mesh().state().neighbours().isEmpty());
        assertEquals(1, valve.output().split("valve at 1", -1).length - 1);
      }
    }
  }
}
