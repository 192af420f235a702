package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.hal.model.Air;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.NodeState;

/** From far to gw: one hop of LoRa, or two of UDP through either of two relays. */
class CopyOverTwoRadiosIT {
  private static final int MEGABYTE = 1_000_000;
  private static final long SEED = 1;

  @TempDir Path directory;

  @Test
  void aMegabyteTakesWifiSurvivesItsRelayAndLetsReadingsPass() throws Exception {
    Desk.provision(
        directory,
        "--gateway gw --node far --radio desk,hat --hat waveshare-sx1262 --region US915");
    try (Air air = new Air();
        Desk desk = new Desk(directory, "--node left,right --radio desk")) {
      for (String end : List.of("gw", "far")) {
        hearOnly(desk, end, "left", "right");
      }
      for (String relay : List.of("left", "right")) {
        hearOnly(desk, relay, "gw", "far");
      }
      desk.append("far", "\n[copy]\nfolder = 'files'\n");
      byte[] content = new byte[MEGABYTE];
      System.out.println("seed " + SEED);
      new Random(SEED).nextBytes(content);
      Files.write(Files.createDirectory(directory.resolve("far/files")).resolve("log"), content);

      long startNs = System.nanoTime();
      RunningNode gateway = startWithBothRadios(air, desk, "gw");
      RunningNode far = startWithBothRadios(air, desk, "far");
      Await.until("LoRa, which nobody needs once UDP works", () -> links(far).size() == 1);
      List<RunningNode> relays = List.of(desk.start("left"), desk.start("right"));
      AtomicInteger readings = new AtomicInteger();
      gateway
          .mesh()
          .listenForReadings(Mesh.FIRST_USER_PORT, reading -> readings.incrementAndGet() > 0);
      Await.until("the links", () -> links(far).size() == 3 && links(gateway).size() == 3);
      note("the links are up", startNs);
      Await.until("the widest tree", () -> far.mesh().state().widest().flowBps() > 100_000);
      assertTrue(
          links(far).stream()
              .anyMatch(
                  link ->
                      link.radio().equals("lora")
                          && link.address().equals(gateway.mesh().address())));
      note("the widest tree takes UDP", startNs);

      Path copy = directory.resolve("copy");
      CompletableFuture<Desk.Result> result =
          CompletableFuture.supplyAsync(() -> desk.ask("gw", "copy far:log " + copy));
      for (int quarter = 1; quarter <= 2; quarter++) {
        int sent = quarter;
        Await.until("progress", () -> stagedBytes() > (long) sent * MEGABYTE / 4);
        far.mesh().submitReading(Mesh.FIRST_USER_PORT, new byte[20]);
        Await.until("a reading", () -> readings.get() >= sent);
      }
      assertFalse(result.isDone());
      assertEquals(
          List.of("udp"),
          links(far).stream()
              .filter(link -> link.reservedBps() > 0)
              .map(NodeState.Link::radio)
              .toList());
      relays.stream()
          .filter(relay -> links(relay).stream().anyMatch(link -> link.reservedBps() > 0))
          .findFirst()
          .orElseThrow()
          .close();
      note("the relay is dead", startNs);
      far.mesh().submitReading(Mesh.FIRST_USER_PORT, new byte[20]);

      Desk.Result ended = result.get(5, TimeUnit.MINUTES);
      note("the copy has ended", startNs);
      assertEquals(0, ended.status(), ended.err());
      assertArrayEquals(content, Files.readAllBytes(copy));
      Await.until("the last reading", () -> readings.get() == 3);
      assertEquals(List.of(), air.violations());
    }
  }

  private static void note(String what, long startNs) {
    System.out.println((System.nanoTime() - startNs) / 1_000_000 + " ms: " + what);
  }

  private long stagedBytes() throws IOException {
    Path staging = Files.createDirectories(directory.resolve("gw/state/copies"));
    try (Stream<Path> files = Files.list(staging)) {
      return files.mapToLong(file -> file.toFile().length()).sum();
    }
  }

  private static List<NodeState.Link> links(RunningNode node) {
    return node.mesh().state().neighbours();
  }

  private static RunningNode startWithBothRadios(Air air, Desk desk, String node)
      throws IOException {
    return desk.start(
        node,
        RunningNode.WithoutRadio.FAIL,
        desk.settings(node).radios().get(0).get(),
        LoraNodesTest.modelled(air, desk, node, 1));
  }

  private static void hearOnly(Desk desk, String node, String... peers) throws IOException {
    List<String> ports = new ArrayList<>();
    for (String peer : peers) {
      ports.add(desk.settings(peer).toml().sections("radio").get(0).get("port").scalar());
    }
    Files.writeString(
        desk.config(node),
        Files.readString(desk.config(node)).replaceFirst("(?m)^peers = .*", "peers = " + ports));
  }
}
