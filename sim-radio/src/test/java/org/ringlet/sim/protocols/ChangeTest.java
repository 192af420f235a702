package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.InstallStatus;
import org.ringlet.node.core.change.InstallStatus.Stage;
import org.ringlet.node.core.change.Installer;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.owner.Owner;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

class ChangeTest {
  private static final ChangeKind KIND = ChangeKind.SOFTWARE;
  private static final int UPDATE_BYTES = 50_000;

  private final SplittableRandom random = new SplittableRandom(1);
  private final Map<String, Card> cards = new HashMap<>();
  private Run run;

  /** Restarts its board for each order, and never goes back by itself. */
  private final class Card implements Installer {
    private final Board board;
    private final Map<Integer, Stage> stages = new HashMap<>();
    private int installed;
    private byte[] content = new byte[0];

    Card(Board board) {
      this.board = board;
    }

    @Override
    public InstallStatus status(ChangeKind kind, int number, byte[] label) {
      return label.length > 0 && board.name().equals("3")
          ? InstallStatus.refused("it has another version")
          : InstallStatus.of(stages.getOrDefault(number, Stage.WAITING));
    }

    @Override
    public void install(ChangeKind kind, int number, byte[] label, byte[] bytes, Duration trial) {
      installed = number;
      content = bytes;
      run.simulation
          .timeline()
          .after(
              0,
              () -> {
                stages.put(number, Stage.ON_TRIAL);
                if (board.isUp() && !board.sleeps()) {
                  run.simulation.kill(board);
                  run.simulation.revive(board);
                }
              });
    }

    @Override
    public void keep(ChangeKind kind) {
      stages.put(installed, Stage.KEPT);
    }
  }

  private void start(Run started, double formingS) {
    run = started;
    for (Board board : run.simulation.boards()) {
      cards.put(board.name(), new Card(board));
      board.setInstaller(cards.get(board.name()));
    }
    run.pass(formingS);
  }

  private byte[] content(int bytes) {
    byte[] content = new byte[bytes];
    random.nextBytes(content);
    return content;
  }

  private byte[] order(int number, byte[] content, Object... targets) {
    return order(run.simulation.owner(), number, part(content, new byte[0], targets));
  }

  private ChangeFile.Content part(byte[] content, byte[] label, Object... targets) {
    return new ChangeFile.Content(
        content, label, Stream.of(targets).map(name -> run.board(name).address().value()).toList());
  }

  private byte[] order(Owner owner, int number, ChangeFile.Content... parts) {
    return owner.signChange(
        KIND,
        number,
        List.of(parts),
        run.simulation.boards().stream().map(board -> board.address().value()).toList());
  }

  private Map<String, Stage> stagesAt(Object gateway) {
    Map<String, Stage> stages = new TreeMap<>();
    run.node(gateway)
        .protocols()
        .changes
        .progress(KIND)
        .orElseThrow()
        .nodes()
        .forEach((node, status) -> stages.put(run.simulation.nameOf(node.value()), status.stage()));
    return stages;
  }

  private List<String> notKept(Object gateway) {
    Map<String, Stage> stages = stagesAt(gateway);
    assertFalse(stages.isEmpty());
    return stages.keySet().stream().filter(name -> stages.get(name) != Stage.KEPT).toList();
  }

  private void reboot(Object name) {
    run.simulation.kill(run.board(name));
    run.pass(5).simulation.revive(run.board(name));
  }

  private long bytesSentBy(Object name, long sinceUs) {
    return run.frames.stream()
        .filter(sent -> sent.atUs() >= sinceUs && sent.board().equals(run.board(name)))
        .mapToLong(sent -> sent.frame().length)
        .sum();
  }

  @Test
  void fiftyKilobytesReachAHundredLoraNodesWithinTwelveHoursBesideTheReadings() {
    String file = System.getProperty("scenario", "air-quarterly");
    Scenario scenario = Scenarios.load(SharedFiles.get("scenarios/air/" + file + ".toml"));
    start(new Run(scenario), 3 * 3600);
    String gateway = scenario.gateways().get(0);
    byte[] update = content(UPDATE_BYTES);
    run.node(gateway).apply(order(1, update), false);
    int minutes = 0;
    for (; minutes < 21 * 60 && !notKept(gateway).isEmpty(); minutes++) {
      run.pass(60);
    }
    assertEquals(List.of(), notKept(gateway));
    Summary summary = run.pass(21 * 3600 - 60.0 * minutes).tally.summary(0);
    Summary.Delivery readings = summary.traffic().get("reading");
    System.out.printf(
        "kept by all after %d min, p99 %.1f s, duty %.3f, %s%n",
        minutes,
        readings.latencyP99S(),
        summary.worstDutyCycle(),
        summary.airtimeByKind().get("order"));
    assertEquals(1, readings.share());
    // The other scenarios are run for their figures.
    if (file.equals("air-quarterly")) {
      assertTrue(minutes <= 12 * 60);
      assertTrue(readings.latencyP99S() < 300);
    }
    assertTrue(summary.worstDutyCycle() <= 0.1);
    cards.forEach(
        (name, card) ->
            assertArrayEquals(name.equals(gateway) ? new byte[0] : update, card.content));
  }

  @Test
  void itGoesOnThroughDeathsAndRestartsAndReachesLeaves() {
    start(
        new Run(
            "topology = 'grid:4x3'",
            "radio = 'lora'",
            "gateways = ['0']",
            "[leaves]\nnodes = ['3', '11']\nevery = '1h'\nstop = '24h'",
            Run.LORA),
        3600);
    byte[] update = content(UPDATE_BYTES);
    run.node(0).apply(order(1, update), false);
    run.pass(600).simulation.kill(run.board(1));
    for (int i = 0; i < 20; i++) {
      run.pass(300);
      reboot(List.of(0, 4, 5, 6, 10).get(random.nextInt(5)));
    }
    run.pass(12 * 3600);
    assertEquals(List.of("1"), notKept(0));
    assertArrayEquals(update, cards.get("11").content);
    run.simulation.revive(run.board(1));
    run.pass(3 * 3600);
    assertEquals(List.of(), notKept(0));
  }

  @Test
  void aPartCrossesOnlyTheLinksToItsTargetsAndOnlyOnce() {
    start(Run.ideal("line:6"), 60);
    byte[] update = content(UPDATE_BYTES);
    long startUs = run.simulation.nowUs();
    run.node(0).apply(order(1, update, 2), false);
    run.pass(30);
    assertEquals(Map.of("2", Stage.KEPT), stagesAt(0));
    assertTrue(bytesSentBy(3, startUs) < UPDATE_BYTES / 5);

    run.node(0).apply(order(2, update), false);
    run.pass(30);
    assertEquals(List.of(), notKept(0));
    assertTrue(bytesSentBy(0, startUs) < 1.5 * UPDATE_BYTES, "" + bytesSentBy(0, startUs));
  }

  @Test
  void nodesBehindAnotherGatewayGetTheirPartsAndARefusalNamesItsReason() {
    start(new Run("topology = 'line:7'", "radio = 'ideal'", "gateways = ['0', '5']"), 60);
    byte[] far = content(9000);
    run.node(0)
        .apply(
            order(
                run.simulation.owner(),
                1,
                part(far, new byte[0], 6, 0),
                part(content(5), new byte[1], 3, 5)),
            false);
    run.pass(60);
    assertEquals(List.of("3"), notKept(0));
    assertArrayEquals(far, cards.get("6").content);
    assertEquals(
        InstallStatus.refused("it has another version"),
        run.node(0)
            .protocols()
            .changes
            .progress(KIND)
            .orElseThrow()
            .nodes()
            .get(run.board(3).address()));
  }

  @Test
  void anotherGatewayTakesOverFromOneThatIsLostWhileLeavesSleepOn() {
    start(
        new Run(
            "topology = 'grid:3x2'",
            "radio = 'ideal'",
            "gateways = ['0', '4']",
            "[leaves]\nnodes = ['2']\nevery = '1h'\nstop = '6h'"),
        3600);
    byte[] order = order(1, content(100), 1, 5, 2);
    run.node(0).apply(order, false);
    run.pass(10).simulation.kill(run.board(0));
    assertTrue(run.pass(2 * 3600).tally.summary(0).leaves().awakeP99S() < 10);
    assertThrows(IllegalArgumentException.class, () -> run.node(4).apply(order, false));
    run.node(4).apply(order, true);
    run.pass(2 * 3600);
    assertEquals(List.of(), notKept(4));
  }

  @Test
  void aGatewayThatIsFlashedAnewLearnsWhereAllStand() {
    start(Run.ideal("grid:3x2", "[leaves]\nnodes = ['2']\nevery = '5m'\nstop = '2h'"), 60);
    byte[] order = order(1, content(100));
    run.node(0).apply(order, false);
    run.pass(900).board(0).setStorage(new MemoryStorage());
    reboot(0);
    run.pass(60).node(0).apply(order, false);
    run.pass(900);
    assertEquals(List.of(), notKept(0));
  }

  @Test
  void anOrderThatIsAlteredOlderOrAnotherNetworksIsRefused() {
    start(Run.ideal("line:3"), 60);
    byte[] older = order(1, content(100));
    byte[] altered = order(3, content(100));
    altered[altered.length - 100] ^= 1;
    byte[] foreign =
        order(Owner.create(random, List.of(), List.of()), 3, part(content(9), new byte[0]));
    run.node(0).apply(order(2, content(100)), false);
    for (byte[] bad : List.of(older, altered, foreign, order(2, content(100)))) {
      assertThrows(IllegalArgumentException.class, () -> run.node(0).apply(bad, false));
    }
    assertThrows(
        IllegalArgumentException.class, () -> run.node(1).apply(order(4, content(1)), false));
  }

  @Test
  void whatIsAlteredOnTheWayIsNeitherInstalledNorPassedOn() {
    start(Run.ideal("line:3"), 60);
    Link link = run.node(1).protocols().link;
    Link.Handler honest = link.handlerOf(Kind.CHANGE);
    link.handle(
        Kind.CHANGE,
        (from, flags, in, tag) -> {
          byte[] body = in.rest();
          if (body.length > 60 && random.nextInt(3) == 0) {
            body[10 + random.nextInt(50)] ^= 1;
          }
          honest.onMessage(from, flags, new WireReader(body), tag);
        });
    byte[] update = content(3000);
    run.node(0).apply(order(1, update, 2), false);
    run.pass(1800);
    assertArrayEquals(update, cards.get("2").content);
    assertTrue(run.count(1, "refused_forged") > 0);
    assertEquals(0, run.count(2, "refused_forged"));
  }

  @Test
  void aWithdrawnOrderStopsSpreading() {
    start(new Run("topology = 'line:3'", "radio = 'lora'", "gateways = ['0']", Run.LORA), 3600);
    run.node(0).apply(order(1, content(UPDATE_BYTES)), false);
    run.pass(600);
    assertEquals(Stage.FETCHING, stagesAt(0).get("2"));
    run.node(0).apply(order(run.simulation.owner(), 2), false);
    run.pass(3 * 3600);
    assertEquals(0, cards.get("1").installed + cards.get("2").installed);
  }
}
