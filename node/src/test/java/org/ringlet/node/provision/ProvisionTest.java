package org.ringlet.node.provision;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.node.daemon.Desk.assertHas;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.ringlet.hal.Await;
import org.ringlet.hal.device.Sensor;
import org.ringlet.hal.lora.Region;
import org.ringlet.node.config.KeyFile;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.config.RadioSettings;
import org.ringlet.node.daemon.Desk;
import org.ringlet.node.daemon.RunningNode;

class ProvisionTest {
  @TempDir Path directory;

  private KeyFile keys(String folder) {
    return KeyFile.read(directory.resolve(folder).resolve("network.keys"));
  }

  private Map<Path, String> filesOfNodes() throws IOException {
    Map<Path, String> files = new HashMap<>();
    try (Stream<Path> all = Files.walk(directory)) {
      for (Path file : all.filter(Files::isRegularFile).toList()) {
        if (!file.getParent().equals(directory)) {
          files.put(file, Files.readString(file));
        }
      }
    }
    return files;
  }

  @Test
  void aLaterNodeJoinsAndChangesNoFileOfAnother() throws Exception {
    try (Desk desk = new Desk(directory, "--gateway gw --node a")) {
      RunningNode gateway = desk.start("gw");
      Map<Path, String> before = new HashMap<>();
      for (String file : List.of("node.toml", "network.keys", "names.toml")) {
        for (String node : List.of("gw", "a")) {
          Path path = directory.resolve(node).resolve(file);
          before.put(path, Files.readString(path));
        }
      }
      assertHas(Desk.provision(directory, "--node a --node b").out(), "unchanged");
      for (Map.Entry<Path, String> file : before.entrySet()) {
        assertEquals(file.getValue(), Files.readString(file.getKey()));
      }

      Desk.reach(desk.start("b"), gateway);
      assertEquals(0, desk.ask("gw", "ping b -c 1").status());
      assertTrue(desk.settings("gw").address().compareTo(desk.settings("b").address()) < 0);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRunThatStoppedHalfwayCanBeRepeated(boolean isFirst) throws Exception {
    if (!isFirst) {
      Desk.provision(directory, "--node early");
    }
    Path obstacle = Files.createDirectories(directory.resolve("b/names.toml/in-the-way"));
    assertEquals(1, Desk.provision(directory, "--gateway gw --node a,dropped,b").status());
    assertTrue(Files.exists(directory.resolve("dropped/node.toml")));
    Files.delete(obstacle);

    try (Desk desk = new Desk(directory, "--gateway gw --node a,b")) {
      Desk.reach(desk.start("b"), desk.start("gw"));
    }
    assertFalse(Files.exists(directory.resolve("dropped")));
    assertHas(Desk.provision(directory, "--node a").out(), "unchanged");
  }

  @Test
  void aDeskNetworkHasASensorAndThePortsThatWereAskedFor() throws Exception {
    String flags =
        "--gateway gw --node a --desk-port 30000 --http-port 8081 --mqtt-port 1884 --coap-port 5700";
    assertEquals(0, Desk.ringlet("provision " + flags, directory).status());
    assertHas(
        Files.readString(directory.resolve("gw/node.toml")),
        "[mqtt]\nport = 1884\n\n[http]\nport = 8081\n\n[coap]\nport = 5700\n");
    Path node = directory.resolve("a/node.toml");
    assertHas(Files.readString(node), "port = 30001\npeers = [\"127.0.0.1:30000-30063\"]");
    try (Sensor sensor = NodeSettings.read(node).sensors().get(0).opener().open()) {
      assertTrue(sensor.read().get(0).value() > 0);
    }
  }

  @Test
  void eachNetworkHasItsOwnPrivateKey() throws IOException {
    Desk.provision(directory.resolve("one"), "--node a");
    Desk.provision(directory.resolve("two"), "--node a");
    assertEquals(keys("one"), keys("one/a"));
    assertNotEquals(keys("one"), keys("two"));
    for (String file : List.of("one/network.keys", "one/a/network.keys")) {
      assertEquals(
          PosixFilePermissions.fromString("rw-------"),
          Files.getPosixFilePermissions(directory.resolve(file)));
    }
  }

  @ParameterizedTest
  @EnumSource(Region.class)
  void everyRegionHasALegalChannelWhichLaterNodesShare(Region region) throws IOException {
    Desk.provision(directory, "--node a --hat waveshare-sx1262 --region " + region);
    Desk.provision(directory, "--node b --rnode /dev/ttyUSB0");
    RadioSettings first = NodeSettings.read(directory.resolve("a")).radios().get(0);
    RadioSettings later = NodeSettings.read(directory.resolve("b")).radios().get(0);
    assertEquals(region, ((RadioSettings.OnHat) first).lora().region());
    assertEquals(
        ((RadioSettings.OnHat) first).lora().withRnodes(), ((RadioSettings.Rnode) later).lora());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --node b --hat adafruit-rfm95                                    | without a region
          --node b --radio hat --region EU868                              | which HAT
          --node b --hat adafruit-rfm95 --region EU868 --frequency-mhz 915 | no sub-band
          --node b --node ../c                                             | cannot be a name
          --node b --node B                                                | already a node
          --node b --gateway b                                             | given twice
          --node b --gateway a                                             | already a node
          --node b --network other                                         | already called
          --node b --desk-port 1                                           | already start at
          --node b --http-port 81                                          | go with a new --gateway
          --gateway b --mqtt-port 70000                                    | from 0 to 65535
          --rotate-key retire                                              | the next is add
          """)
  void aRefusalWritesNothing(String flags, String cause) throws IOException {
    Desk.provision(directory, "--node a");
    Map<Path, String> before = filesOfNodes();
    Desk.Result result = Desk.provision(directory, flags);
    assertEquals(2, result.status());
    assertHas(result.err(), cause);
    assertEquals(before, filesOfNodes());
  }

  @Test
  void aNetworkMovesToANewKeyNodeByNode() throws Exception {
    try (Desk desk = new Desk(directory, "--gateway gw --node a --node lost")) {
      KeyFile.Entry old = keys("a").entries().get(0);
      RunningNode lost = desk.start("lost");
      Map<String, RunningNode> nodes = new HashMap<>();
      nodes.put("gw", desk.start("gw"));
      nodes.put("a", desk.start("a"));
      for (Rotation phase : Rotation.values()) {
        assertEquals(0, Desk.provision(directory, "--rotate-key " + phase).status());
        for (String name : List.of("gw", "a")) {
          nodes.get(name).close();
          nodes.put(name, desk.start(name));
          Desk.reach(nodes.get(name), nodes.get(name.equals("a") ? "gw" : "a"));
        }
      }

      assertFalse(keys("a").entries().contains(old));
      lost.close();
      Files.writeString(directory.resolve("lost/network.keys"), new KeyFile(List.of(old)).text());
      RunningNode gateway = nodes.get("gw");
      long refused = gateway.mesh().state().counters().get("refused_unknown_key");
      desk.start("lost");
      Await.until(
          "the old key to be refused",
          () -> gateway.mesh().state().counters().get("refused_unknown_key") > refused + 2);
      assertEquals(1, gateway.mesh().state().neighbours().size());
    }
  }

  @Test
  void theGatewaysOfADeskCountUpFromAGivenPortAndEveryStartIsListed() throws IOException {
    String out = Desk.provision(directory, "--gateway g,h --node a --http-port 9000").out();
    assertEquals(3, out.lines().filter(line -> line.contains(" --config ")).count(), out);
    assertHas(Files.readString(directory.resolve("g/node.toml")), "[http]\nport = 9000\n");
    assertHas(
        Files.readString(directory.resolve("h/node.toml")),
        "[mqtt]\nport = 1884\n\n[http]\nport = 9001\n\n[coap]\nport = 5684\n");
  }

  @Test
  void withoutAPortFlagTheTablesAreLeftToTheUserWhoIsTold() throws IOException {
    assertHas(Desk.provision(directory, "--gateway g,h").out(), "need different ports");
    assertFalse(Files.readString(directory.resolve("h/node.toml")).contains("\n[http]"));
  }
}
