import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.ringlet.gateway.Gateway;
import org.ringlet.gateway.collector.Collector;
import org.ringlet.gateway.config.GatewayConfig;
import org.ringlet.gateway.config.GatewayTables;
import org.ringlet.hal.AirtimeRule;
import org.ringlet.hal.FileStorage;
import org.ringlet.hal.Storage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.coap.CoapCall;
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

/** Compiled against the release by write-samples. ReleaseSamplesTest expects what this stores. */
final class WriteSamples {
  private static final Path BARN = Path.of("farm/barn/node.toml");
  private static final Path POND = Path.of("farm/pond/node.toml");
  private static final String SCENARIO =
      """
      duration = "40s"
      seed = 7
      radio = "wifi"
      gateways = ["barn"]
      topology = {links = [["barn", "yard"], ["yard", "pond"]]}
      traffic = [{kind = "reading", start = "5s", stop = "30s", every = "10s", bytes = 7}]
      fault = [{at = "12s", action = "kill", nodes = ["yard"], lasts = "3s"}]
      """;

  public static void main(String[] args) throws Exception {
    Files.writeString(
        BARN,
        "\n[mqtt]\nport = 0\nspool_readings = 3\n[http]\nport = 0\n",
        StandardOpenOption.APPEND);
    readings();
    Storage board = FileStorage.open(Path.of("board"));
    airtime(board);
    interval(board);
    Files.writeString(Path.of("scenario.toml"), ScenarioWriter.toToml(Scenarios.parse(SCENARIO)));
    System.exit(0);
  }

  /**
   * Leaves 0 to 2 in the history, 3 to 5 in the spool, 0 to 5 in the ledger, 3 to 8 in the outbox.
   */
  private static void readings() throws Exception {
    NodeFolder folder = NodeFolder.of(BARN);
    GatewayConfig config = GatewayTables.read(NodeFolder.readVersioned(BARN), folder);
    Path outbox = POND.resolveSibling("state/outbox");
    byte[] unreceipted;
    try (RunningNode pond = RunningNode.start(NodeSettings.read(POND))) {
      try (RunningNode barn = RunningNode.start(NodeSettings.read(BARN));
          Gateway gateway = new Gateway(config)) {
        Collector collector = gateway.collect(null);
        gateway.bridge(barn.mesh(), barn.services().coap());
        submit(pond, 0, 3);
        await(() -> pond.mesh().state().outbox() == 0);
        await(() -> collector.snapshot().nodes().get(pond.mesh().address()).state() != null);
        // For the collector's receipts to empty the spool.
        Thread.sleep(3000);
      }
      submit(pond, 3, 9);
      unreceipted = Files.readAllBytes(outbox);
      try (RunningNode barn = RunningNode.start(NodeSettings.read(BARN));
          Gateway gateway = new Gateway(config)) {
        gateway.bridge(barn.mesh(), barn.services().coap());
        await(() -> pond.mesh().state().outbox() == 3);
      }
    }
    // As after a power cut that came before the node had written the receipts down.
    Files.write(outbox, unreceipted);
  }

  private static void submit(RunningNode node, int from, int to) {
    for (int i = from; i < to; i++) {
      Sample sample =
          new Sample(Sample.Kind.SENSOR, "counter", List.of(new Measurement("value", i, "")), "");
      node.mesh().submitReading(Ports.SENSOR, sample.toBytes());
    }
  }

  private static void await(BooleanSupplier condition) throws InterruptedException {
    for (int tries = 0; !condition.getAsBoolean(); tries++) {
      if (tries > 1200) {
        throw new IllegalStateException("waited in vain");
      }
      Thread.sleep(100);
    }
  }

  /** Spends half of a bucket of 9 s, which leaves a promise of 3.375 s. */
  private static void airtime(Storage board) {
    new Governor(new AirtimeRule("sample", 0.01), board, new Timers(() -> 0), new Counters())
        .tryCharge(4_500_000);
  }

  private static void interval(Storage board) {
    SimulatedMesh mesh = SimulatedMesh.of("line:2");
    NodeServices.builder(mesh.mesh("1"), board, "1")
        .withoutThreads()
        .sensor("air", () -> List.of(new Measurement("value", 1, "")), Duration.ofMinutes(10))
        .start()
        .coap()
        .call(mesh.address("1"), CoapCall.put("/sensors/air/interval", "45s"), System.out::println);
    mesh.runFor(Duration.ofSeconds(1));
  }
}
