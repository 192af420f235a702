package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.ringlet.node.daemon.RunningNode.WithoutRadio.FAIL;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.hal.Await;
import org.ringlet.hal.Radio;
import org.ringlet.hal.driver.Timeouts;
import org.ringlet.hal.hat.HatRadio;
import org.ringlet.hal.model.Air;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Trace;
import org.ringlet.node.config.RadioSettings;

/** Whole nodes, from provisioned files down through the drivers to the chips' registers. */
class LoraNodesTest {
  /** Its wide channel makes for the shortest frames, and so the shortest test. */
  private static final String REGION = " --region US915";

  @TempDir Path directory;

  @ParameterizedTest
  @Execution(ExecutionMode.CONCURRENT)
  @ValueSource(strings = {"waveshare-sx1262", "adafruit-rfm95"})
  void twoNodesTalkThroughDriverAndChip(String hat) throws Exception {
    try (Air air = new Air();
        Desk desk = new Desk(directory, "--gateway gw --node a --hat " + hat + REGION)) {
      RunningNode gateway = desk.start("gw", FAIL, modelled(air, desk, "gw", 0));
      RunningNode node = desk.start("a", FAIL, modelled(air, desk, "a", 0));

      assertDelivers(node, gateway, 400);
      assertDelivers(gateway, node, 10);
      assertEquals(List.of(), air.violations());
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void oneNodeBridgesLoraAndUdp() throws Exception {
    Desk.provision(directory, "--node far --hat waveshare-sx1262" + REGION);
    Desk.provision(directory, "--node bridge --radio desk,hat");
    try (Air air = new Air();
        Desk desk = new Desk(directory, "--gateway near --radio desk")) {
      RunningNode far = desk.start("far", FAIL, modelled(air, desk, "far", 0));
      Radio udp = desk.settings("bridge").radios().get(0).get();
      RunningNode bridge = desk.start("bridge", FAIL, udp, modelled(air, desk, "bridge", 1));
      RunningNode near = desk.start("near");

      // Whole on UDP, and in fragments on LoRa.
      assertDelivers(near, far, 600);
      assertEquals(
          List.of(bridge.mesh().address(), near.mesh().address()),
          Desk.reach(far, near).hops().stream().map(Trace.Hop::to).toList());
      assertEquals(
          List.of("lora", "udp"),
          bridge.mesh().state().neighbours().stream().map(NodeState.Link::radio).sorted().toList());
      assertEquals(List.of(), air.violations());
    }
  }

  static Radio modelled(Air air, Desk desk, String node, int radio) throws IOException {
    RadioSettings.OnHat onHat = (RadioSettings.OnHat) desk.settings(node).radios().get(radio);
    return new HatRadio(air.add(onHat.hat()), onHat.hat(), onHat.lora(), Timeouts.DEFAULT);
  }

  private static void assertDelivers(RunningNode from, RunningNode to, int bytes) throws Exception {
    byte[] payload = new byte[bytes];
    for (int i = 0; i < bytes; i++) {
      payload[i] = (byte) (7 * i);
    }
    CompletableFuture<Datagram> arrived = new CompletableFuture<>();
    to.mesh().listen(Mesh.FIRST_USER_PORT, arrived::complete);
    Await.until(
        "a confirmed delivery",
        () -> {
          CompletableFuture<Outcome> outcome = new CompletableFuture<>();
          from.mesh()
              .sendConfirmed(to.mesh().address(), Mesh.FIRST_USER_PORT, payload, outcome::complete);
          return outcome.get(Await.DEADLINE_S, TimeUnit.SECONDS) == Outcome.DELIVERED;
        });
    assertArrayEquals(payload, arrived.getNow(null).payload());
    assertEquals(from.mesh().address(), arrived.getNow(null).source());
  }
}
