package org.ringlet.sim;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.io.StringWriter;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.ringlet.gateway.Gateway;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.gateway.store.History;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.Await;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.RadioProfile;
import org.ringlet.hal.Storage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Reading;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.config.KeyFile;
import org.ringlet.node.config.NodeFolder;
import org.ringlet.node.config.NodeSettings;
import org.ringlet.node.core.airtime.Governor;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.daemon.RunningNode;
import org.ringlet.node.service.NodeServices;
import org.ringlet.node.service.Sample;
import org.ringlet.sim.api.SimulatedMesh;
import org.ringlet.sim.scenario.ScenarioWriter;
import org.ringlet.sim.scenario.Scenarios;

/** Opens what the release wrote. compat/write-samples says how, and WriteSamples what it holds. */
@Execution(ExecutionMode.CONCURRENT)
class ReleaseSamplesTest {
  private static final Path SAMPLES = Path.of("../compat/samples");

  @TempDir Path folder;

  @BeforeEach
  void copySamples() throws IOException {
    try (Stream<Path> files = Files.walk(SAMPLES)) {
      for (Path file : files.skip(1).toList()) {
        Path copy = Files.copy(file, folder.resolve(SAMPLES.relativize(file).toString()));
        // Git keeps no such mode, and a node refuses a key that others can read.
        Files.setPosixFilePermissions(copy, PosixFilePermissions.fromString("rwx------"));
      }
    }
  }

  private Path config(String node) {
    return folder.resolve("farm").resolve(node).resolve("node.toml");
  }

  /** The sample's own ports may be taken on this machine. */
  private void useFreePorts() throws IOException {
    int[] ports;
    try (DatagramSocket one = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        DatagramSocket other = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      ports = new int[] {one.getLocalPort(), other.getLocalPort()};
    }
    for (int i = 0; i < ports.length; i++) {
      Path file = config(i == 0 ? "barn" : "pond");
      String radio = "port = %d\npeers = [\"127.0.0.1:%d\"]".formatted(ports[i], ports[1 - i]);
      Files.writeString(
          file, Files.readString(file).replaceFirst("port = \\d+\npeers = .*", radio));
    }
  }

  private RunningNode start(String node) throws IOException {
    return RunningNode.start(NodeSettings.read(config(node)));
  }

  private static String ringlet(Object... arguments) {
    return Commands.run(arguments).assertSucceeded().out();
  }

  @Test
  void theProvisionedFolderIsUpgradedOneBoardAtATime() throws Exception {
    useFreePorts();
    ringlet("provision", folder.resolve("farm"), "--upgrade");
    Path identity = config("pond").resolveSibling("identity.keys");
    Path notYetBrought = Files.move(identity, folder.resolve("identity.keys"));
    List<Reading> readings = new CopyOnWriteArrayList<>();
    try (RunningNode barn = start("barn")) {
      barn.mesh().listenForReadings(Mesh.LAST_PORT, readings::add);
      for (int boot = 1; boot <= 2; boot++) {
        try (RunningNode pond = start("pond")) {
          pond.mesh().submitReading(Mesh.LAST_PORT, new byte[1]);
          int expected = boot;
          Await.until("a reading", () -> readings.size() == expected);
        }
        Files.copy(
            notYetBrought,
            identity,
            StandardCopyOption.REPLACE_EXISTING,
            StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
    assertEquals(
        List.of(false, true), readings.stream().map(each -> each.datagram().isProven()).toList());
  }

  @Test
  void theProvisionedFolderIsExtendedUnderItsOwnKey() throws IOException {
    ringlet("provision", folder.resolve("farm"), "--node", "gate", "--no-sensor");
    ringlet("gateway", "--check", "--config", config("barn"));
    NodeSettings pond = NodeSettings.read(config("pond"));
    assertEquals("farm", pond.network());
    assertEquals(pond.address(), NodeSettings.read(config("gate")).names().resolve("pond"));
    assertEquals(
        KeyFile.read(SAMPLES.resolve("farm/pond/network.keys")),
        KeyFile.read(folder.resolve("farm/gate/network.keys")));
  }

  private List<Integer> delivered() throws Exception {
    useFreePorts();
    List<Integer> values = new CopyOnWriteArrayList<>();
    try (RunningNode barn = start("barn")) {
      barn.mesh()
          .listenForReadings(
              Ports.SENSOR,
              reading ->
                  values.add(
                      (int)
                          Sample.parse(reading.datagram().payload())
                              .measurements()
                              .get(0)
                              .value()));
      try (RunningNode pond = start("pond")) {
        Await.until("the last reading", () -> values.contains(8));
        Await.until("an empty outbox", () -> pond.mesh().state().outbox() == 0);
      }
    }
    return values.stream().sorted().toList();
  }

  @Test
  void theOutboxIsDelivered() throws Exception {
    Files.delete(folder.resolve("farm/barn/state/ledger"));
    assertEquals(List.of(3, 4, 5, 6, 7, 8), delivered());
  }

  @Test
  void whatTheLedgerHasIsNotDeliveredAgain() throws Exception {
    assertEquals(List.of(6, 7, 8), delivered());
  }

  private static List<String> rows(Collector collector) throws IOException {
    StringWriter csv = new StringWriter();
    History.Range all =
        new History.Range(null, Instant.EPOCH, Instant.ofEpochMilli(Long.MAX_VALUE));
    collector.history().writeReadingsCsv(all, csv);
    return csv.toString().lines().skip(1).sorted().toList();
  }

  @Test
  void theHistoryIsWholeAndTheSpoolJoinsIt() throws Exception {
    useFreePorts();
    Path file = config("barn");
    GatewayConfig config = GatewayTables.read(NodeFolder.readVersioned(file), NodeFolder.of(file));
    Address pond = NodeSettings.read(config("pond")).address();
    try (RunningNode barn = start("barn");
        Gateway gateway = new Gateway(config)) {
      Collector collector = gateway.collect(null);
      assertEquals(3, rows(collector).size());
      assertTrue(collector.snapshot().nodes().get(pond).state().lists(barn.mesh().address()));
      assertFalse(collector.history().events(pond, 1).isEmpty());
      gateway.bridge(barn.mesh(), barn.services().coap());
      Await.until("the spool's readings", () -> rows(collector).size() >= 6);
      assertEquals(
          IntStream.range(0, 6)
              .mapToObj("\"pond\",\"counter\",\"value\",%d,\"\",,false"::formatted)
              .toList(),
          rows(collector).stream()
              .map(row -> row.replaceAll(".*(\"pond.*),.*", "$1"))
              .sorted()
              .toList());
    }
  }

  @Test
  void theAirtimeThatWasSpentStaysSpent() throws IOException {
    Storage board = FileStorage.open(folder.resolve("board"));
    Governor governor =
        new Governor(
            new RadioProfile("sample", 255, size -> 1000, 0, true, new AirtimeRule("sample", 0.01)),
            board,
            new Timers(() -> 0),
            new Counters());
    assertFalse(governor.tryCharge(3_400_000));
    assertTrue(governor.tryCharge(3_350_000));
  }

  @Test
  void aChosenIntervalHolds() throws IOException {
    SimulatedMesh mesh = SimulatedMesh.of("line:2");
    List<String> answers = new ArrayList<>();
    NodeServices.builder(mesh.mesh("1"), FileStorage.open(folder.resolve("board")), "1")
        .withoutThreads()
        .sensor("air", () -> List.of(new Measurement("value", 1, "")), Duration.ofMinutes(10))
        .start()
        .coap()
        .call(
            mesh.address("1"),
            CoapCall.get("/sensors/air/interval"),
            answer -> answers.add(answer.text()));
    mesh.runFor(Duration.ofSeconds(1));
    assertEquals(List.of("45s"), answers);
  }

  @Test
  void theScenarioKeepsItsMeaning() throws IOException {
    Path file = folder.resolve("scenario.toml");
    assertEquals(Files.readString(file), ScenarioWriter.toToml(Scenarios.load(file)));
    SimulatedMesh mesh = SimulatedMesh.of(file.toString());
    mesh.runFor(Duration.ofSeconds(13));
    assertThrows(IllegalStateException.class, () -> mesh.mesh("yard"));
    mesh.runFor(Duration.ofSeconds(3));
    assertEquals(mesh.address("yard"), mesh.mesh("yard").address());
  }

  /** The release's figures are not this version's, but the files that hold them can be read. */
  @Test
  void aSweepFindsItsRunsDone() throws IOException {
    List<Path> released = storedRuns();
    String printed = sweep();
    assertTrue(printed.contains("4 runs simulated now"), printed);

    List<Path> made = storedRuns().stream().filter(run -> !released.contains(run)).toList();
    for (int i = 0; i < made.size(); i++) {
      Files.write(made.get(i), Files.readAllBytes(released.get(i)));
    }
    printed = sweep();
    assertTrue(printed.contains("0 runs simulated now, 4 reused"), printed);
  }

  private List<Path> storedRuns() throws IOException {
    try (Stream<Path> runs = Files.list(folder.resolve("sweep/runs"))) {
      return runs.toList();
    }
  }

  private String sweep() {
    return ringlet(
        "sim",
        "sweep",
        folder.resolve("scenario.toml"),
        "--vary",
        "loss=0,0.2",
        "--seeds",
        2,
        "--out",
        folder.resolve("sweep"));
  }

  /** Only Wireshark reads a capture, which CaptureIT tries. It needs the same wrapping as ever. */
  @Test
  void aCaptureIsWrappedAsItWas() throws IOException {
    ringlet(
        "sim",
        "run",
        folder.resolve("scenario.toml"),
        "--capture",
        "--decrypt",
        "--out",
        folder.resolve("run"));
    assertEquals(
        wrapping(folder.resolve("capture.pcapng")), wrapping(folder.resolve("run/capture.pcapng")));
  }

  /** The link type of each interface, and the bytes in front of each frame. */
  private static Set<String> wrapping(Path capture) throws IOException {
    int interfaceBlock = 1;
    int packetBlock = 6;
    ByteBuffer file = ByteBuffer.wrap(Files.readAllBytes(capture));
    file.order(file.getInt(8) == 0x1a2b3c4d ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    Set<String> found = new TreeSet<>();
    for (int at = 0; at < file.limit(); at += file.getInt(at + 4)) {
      if (file.getInt(at) == interfaceBlock) {
        found.add("link type " + file.getShort(at + 8));
      } else if (file.getInt(at) == packetBlock) {
        found.add(HexFormat.of().formatHex(file.array(), at + 28, at + 28 + 17));
      }
    }
    assertEquals(2, found.size(), found.toString());
    return found;
  }
}
