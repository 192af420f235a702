package org.ringlet.sim.demo;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Real daemons take settings over the mesh. Each "board" has a copy of its owner's folder. */
@Execution(ExecutionMode.CONCURRENT)
class ConfigureIT {
  @TempDir Path folder;
  private Farm farm;

  private Programs.Running flash(String daemon, String node) throws Exception {
    farm.programs.run("cp", "-a", farm.config(node).getParent(), folder);
    return start(daemon, node);
  }

  private Programs.Running start(String daemon, String node) throws Exception {
    Programs.Running started =
        farm.programs.ringletUnder(
            List.of("env", "JDK_JAVA_OPTIONS=-XX:TieredStopAtLevel=1"), daemon, "--config", node);
    started.await("is ready");
    return started;
  }

  private Programs.Running configure(String nodes) throws Exception {
    farm.programs
        .ringlet("order", "farm", "configure", nodes, "--out", "order")
        .await("ringlet apply");
    return atGateway("apply", "order", "--timeout=3m");
  }

  private Programs.Running atGateway(Object... words) throws IOException {
    return farm.programs.ringlet(
        Stream.concat(Stream.of(words), Stream.of("--config", "barn")).toArray());
  }

  private static void assertEnds(int status, String part, Programs.Running command)
      throws Exception {
    assertEquals(status, command.process().waitFor(), command.output());
    assertTrue(command.output().contains(part), command.output());
  }

  private void edit(String node, String regex, String replacement) throws IOException {
    Files.writeString(
        farm.config(node), Files.readString(farm.config(node)).replaceFirst(regex, replacement));
  }

  @Test
  void aNodeALeafAndTheGatewayKeepGoodSettingsAndRefuseBadOnes() throws Exception {
    try (Farm opened = new Farm(folder, "--gateway barn --node pond,well")) {
      farm = opened;
      farm.useFreePorts("barn", 0);
      farm.append("well", "[leaf]\nwakes_every = '5s'");
      Programs.Running barn = flash("gateway", "barn");
      Programs.Running pond = flash("node", "pond");
      Programs.Running well = flash("node", "well");

      farm.plugIn("pond");
      farm.plugIn("well");
      farm.plugIn("barn");
      assertEnds(0, "All 3 nodes have confirmed", configure("pond,well,barn"));
      for (Programs.Running each : List.of(barn, pond, well)) {
        each.await("valve at 0");
      }
      pond.kill();
      pond = start("node", "pond");
      pond.await("valve at 0");

      edit("pond", "(?m)^address", "state = 'elsewhere'\naddress");
      assertEnds(1, "refused: an order cannot change", configure("pond"));
      assertEnds(0, "is refused", atGateway("logs", "pond"));
      assertEnds(0, "restarts", atGateway("restart", "pond"));
      pond.await("(?s)is ready.*is ready");
      assertEnds(0, "is refused", atGateway("logs", "pond"));
      assertEquals(3, pond.output().split("is ready", -1).length, "it restarts once");

      pond.kill();
      Path kept = folder.resolve("pond/state/settings/slot-1/node.toml");
      byte[] whole = Files.readAllBytes(kept);
      Files.write(kept, new byte[whole.length]);
      pond = start("node", "pond");
      pond.await("the board's own folder");
      Files.write(kept, whole);

      // What the owner puts on the board by hand goes before any order.
      pond.kill();
      Files.writeString(folder.resolve("pond/node.toml"), "# by hand\n", StandardOpenOption.APPEND);
      assertFalse(start("node", "pond").output().contains("valve"));
    }
  }

  /** Desk nodes hear a range of ports, so another range is another channel. */
  private void moveTo(String node, int firstPort, int slot) throws IOException {
    edit(
        node,
        "(?m)^port = \\d+\npeers = .*",
        "port = %d\npeers = ['127.0.0.1:%d-%d']"
            .formatted(firstPort + slot, firstPort, firstPort + 2));
  }

  @Test
  void theMeshChangesItsChannelTogetherOrNotAtAll() throws Exception {
    try (Farm opened = new Farm(folder, "--gateway barn --node pond,well")) {
      farm = opened;
      farm.useFreePorts("barn", 0);
      farm.append("well", "[leaf]\nwakes_every = '5s'\nmax_awake = '10s'");
      flash("gateway", "barn");
      Programs.Running pond = flash("node", "pond");
      flash("node", "well");
      // Below the ports that the kernel hands out, and above those of desk networks.
      int port = 32_400 + (int) (ProcessHandle.current().pid() % 30) * 10;
      moveTo("barn", port, 0);
      assertEnds(1, "would leave these nodes behind", configure("barn"));

      moveTo("pond", port, 1);
      moveTo("well", port, 2);
      Programs.Running apply = configure("barn,pond,well");
      pond.await("on trial");
      pond.kill();
      pond = start("node", "pond");
      assertEnds(0, "heard on the new channel, so it is final", apply);
      pond.kill();
      start("node", "pond");
      assertEnds(0, "restarts", atGateway("restart", "pond"));
    }
  }

  @Test
  void aNodeGoesBackIfItLosesPowerOrReachesNoGateway() throws Exception {
    try (Farm opened = new Farm(folder, "--gateway barn --node pond,shed")) {
      farm = opened;
      farm.useFreePorts("barn", 0);
      flash("gateway", "barn");
      Programs.Running pond = flash("node", "pond");
      flash("node", "shed");
      // On a port that is not among its neighbours' peers, a node is not heard.
      for (String node : List.of("pond", "shed")) {
        edit(node, "(?m)^port = \\d+\npeers", "port = " + Programs.freePort() + "\npeers");
      }
      Programs.Running apply = configure("pond,shed");
      pond.await("on trial");
      pond.kill();
      start("node", "pond");
      apply.await("pond .*rolled back: it crashed");
      assertEnds(1, "rolled back: it reached no gateway", apply);
      assertEnds(0, "Going back", atGateway("logs", "shed"));
    }
  }
}
