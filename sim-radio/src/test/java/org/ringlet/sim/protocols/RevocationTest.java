package org.ringlet.sim.protocols;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.capture.Decrypter;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.order.Rollout;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.owner.Owner;
import org.ringlet.sim.SharedFiles;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Draws;
import org.ringlet.sim.results.Summary;
import org.ringlet.sim.scenario.Scenario;
import org.ringlet.sim.scenario.Scenarios;

class RevocationTest {

  private final SplittableRandom random = new SplittableRandom(1);
  private Run run;
  private Owner owner;
  private NetworkKey key;

  private void start(Run started, double formingS) {
    run = started;
    owner = run.simulation.owner();
    key = run.simulation.key();
    run.pass(formingS);
  }

  private byte[] order(Object... stolen) {
    Map<Integer, Boolean> members = new HashMap<>();
    run.simulation
        .boards()
        .forEach(board -> members.put(board.address().value(), board.isGateway()));
    Set<Integer> addresses =
        Stream.of(stolen)
            .map(name -> run.board(name).address().value())
            .collect(Collectors.toSet());
    Owner.Revoked result = owner.revoke(addresses, members, key, random);
    owner = result.owner();
    key = result.linkKey();
    return result.orderFile();
  }

  private Rollout.Progress progress(Object gateway) {
    return run.node(gateway).protocols().orders.progress().orElseThrow();
  }

  private List<String> unconfirmed(Object gateway) {
    return progress(gateway).nodes().entrySet().stream()
        .filter(node -> node.getValue() != Rollout.Step.DONE)
        .map(node -> run.simulation.nameOf(node.getKey().value()))
        .sorted()
        .toList();
  }

  @Test
  void theRevokedNodeCanNeitherJoinNorRead() {
    start(Run.ideal("grid:3x3", Run.traffic("reading", "0s", "10m", "5s")), 60);
    Decrypter withOldKey = new Decrypter(List.of(key), 100);
    long sessions = run.count(8, "sessions_opened");
    run.node(0).apply(order(4), false);
    run.pass(60);
    assertEquals(List.of(), unconfirmed(0));
    assertEquals(sessions, run.count(8, "sessions_opened"), "sessions last through the change");

    long retiredUs = run.simulation.nowUs();
    run.board(4).setAddress(new Address(0x12345678));
    run.reboot(4, 5);
    run.pass(600);

    assertEquals(List.of(), run.neighbours(4));
    int readBefore = 0;
    for (Run.Sent sent : run.frames) {
      boolean read = withOldKey.open(sent.frame()) != null && !sent.board().name().equals("4");
      assertFalse(read && sent.atUs() > retiredUs);
      readBefore += read ? 1 : 0;
    }
    assertTrue(readBefore > 100);
    assertTrue(
        run.tally.fates().stream()
            .allMatch(fate -> fate.isDelivered() || fate.message.source().name().equals("4")));
  }

  @Test
  void onAHundredLoraNodesItEndsWithinTwoHoursThroughRestarts() {
    Scenario scenario = Scenarios.load(SharedFiles.get("scenarios/air/air-quarterly.toml"));
    start(new Run(scenario), 3 * 3600);
    String gateway = scenario.gateways().get(0);
    Board busiest =
        run.simulation.boards().stream()
            .filter(board -> !board.isGateway())
            .max(Comparator.comparingLong(run.tally::airtimeUs))
            .orElseThrow();
    long startUs = run.simulation.nowUs();
    run.node(gateway).apply(order(busiest), false);
    for (int minutes = 0; minutes < 120 && !unconfirmed(gateway).isEmpty(); minutes++) {
      run.pass(55);
      run.reboot(
          minutes % 12 == 5
              ? gateway
              : minutes < 40 ? Draws.one(run.simulation.boards(), random) : busiest,
          5);
    }
    long tookS = (run.simulation.nowUs() - startUs) / Run.SECOND_US;
    System.out.println("all have confirmed after " + tookS + " s");
    assertEquals(List.of(), unconfirmed(gateway));

    long endUs = run.simulation.nowUs();
    run.pass(4 * 3600);
    assertEquals(
        List.of(),
        run.tally.fates().stream()
            .filter(fate -> !fate.isDelivered() && fate.message.sentUs() < endUs)
            .map(fate -> fate.message.source())
            .filter(source -> !source.equals(busiest))
            .toList());
  }

  @Test
  void nodesThatWereOffOrReflashedFindTheirWayBack() {
    start(Run.ideal("grid:5x2"), 60);
    List<Integer> away = List.of(3, 4, 8, 9);
    away.forEach(name -> run.simulation.kill(run.board(name)));
    run.node(0).apply(order(5), false);
    run.pass(120).node(0).apply(order(7), false);
    run.pass(120);
    assertEquals(List.of("3", "4", "8", "9"), unconfirmed(0));

    run.reboot(0, 5);
    run.board(2).setStorage(new MemoryStorage());
    run.reboot(2, 5);
    away.forEach(name -> run.simulation.revive(run.board(name)));
    run.pass(300);

    assertEquals(List.of(), unconfirmed(0));
    run.listen(9);
    assertEquals(Outcome.DELIVERED, run.send(0, run.board(9).address(), new byte[1]));
  }

  @Test
  void aLeafFetchesItsKeyWithinOneWake() {
    start(
        new Run(
            "topology = 'grid:3x2'",
            "radio = 'lora'",
            "gateways = ['0']",
            "[leaves]\nnodes = ['2']\nevery = '6h'\nstop = '24h'",
            Run.LORA),
        6 * 3600);
    run.node(0).apply(order(3), false);
    Summary summary = run.pass(19 * 3600).tally.summary(0);

    assertEquals(List.of(), unconfirmed(0));
    assertEquals(1, summary.traffic().get("reading").share());
    assertTrue(summary.leaves().awakeP99S() < 60, summary.leaves().toString());
  }

  @Test
  void aLeafConfirmsAgainToAGatewayThatWasFlashedAnew() {
    start(
        new Run(
            "topology = 'grid:3x2'",
            "radio = 'ideal'",
            "gateways = ['0']",
            "[leaves]\nnodes = ['2']\nevery = '5m'\nstop = '2h'"),
        600);
    byte[] order = order(3);
    run.node(0).apply(order, false);
    run.pass(3000).board(0).setStorage(new MemoryStorage());
    run.reboot(0, 5);
    run.node(0).apply(order, false);
    run.pass(700);
    assertEquals(List.of(), unconfirmed(0));
  }

  @Test
  void aLostGatewayCanNoLongerGiveReceipts() {
    start(
        new Run(
            "topology = 'grid:3x3'",
            "radio = 'ideal'",
            "gateways = ['0', '2', '8']",
            Run.traffic("reading", "2m", "10m", "20s")),
        60);
    byte[] order = order(8);
    assertThrows(IllegalArgumentException.class, () -> run.node(8).apply(order, false));
    byte[] stolen =
        run.node(8).protocols().trust.keys().readingKeysOf(run.board(7).address().value()).get(0);
    assertArrayEquals(stolen, run.node(7).protocols().trust.keys().ownReadingKey());
    run.node(0).apply(order, false);
    run.pass(900);

    assertEquals(List.of(), unconfirmed(0));
    assertFalse(Arrays.equals(stolen, run.node(7).protocols().trust.keys().ownReadingKey()));
    assertEquals(1, run.delivery("reading").share());
    assertTrue(run.paths.stream().noneMatch(path -> path.contains("8")));
    assertTrue(run.paths.stream().anyMatch(path -> path.contains("2")));
  }

  @Test
  void aReflashedGatewayComesBackByApplyingTheOrderAgain() {
    start(Run.ideal("line:4"), 60);
    byte[] order = order(3);
    run.node(0).apply(order, false);
    run.pass(60).board(0).setStorage(new MemoryStorage());
    run.reboot(0, 5);
    assertEquals(List.of(), run.pass(120).neighbours(0));

    run.node(0).apply(order, false);
    run.pass(300);
    assertEquals(List.of(), unconfirmed(0));
  }

  @Test
  void aNodeWithoutAnIdentityHoldsUpTheSwitchUnlessItIsForced() {
    Run mixed = Run.ideal("grid:2x2");
    mixed.simulation.setOwner(
        Owner.create(
            random,
            List.of(mixed.board(0).address().value()),
            List.of(mixed.board(1).address().value())));
    mixed.board(1).setIdentity(false);
    start(mixed, 60);
    byte[] order = order(3);
    run.node(0).apply(order, false);
    run.pass(600);
    assertEquals(Set.of(run.board(1).address()), progress(0).blockers());
    assertEquals(List.of("1", "2"), run.neighbours(0));

    run.node(0).apply(order, true);
    assertEquals(List.of("2"), run.pass(600).neighbours(0));
  }

  @Test
  void ordersThatAreAlteredOlderOrForeignAreRefused() {
    start(Run.ideal("grid:2x2"), 30);
    byte[] first = order(3);
    byte[] second = order(2);
    for (int place = 0; place < second.length; place += 9) {
      byte[] altered = Thief.flipped(second, place);
      assertThrows(IllegalArgumentException.class, () -> run.node(0).apply(altered, false));
    }
    assertEquals(Optional.empty(), run.node(0).protocols().orders.progress());
    run.node(0).apply(second, false);
    assertThrows(IllegalArgumentException.class, () -> run.node(0).apply(first, false));

    owner = Owner.create(random, List.of(), List.of());
    order(3);
    order(3);
    byte[] foreign = order(1);
    assertThrows(IllegalArgumentException.class, () -> run.node(0).apply(foreign, false));
  }

  @Test
  void aRelayCanNeitherChangeAnOrderNorConfirmItForAnother() {
    start(Run.ideal("line:4"), 30);
    Thief thief = new Thief(run, 1);
    int victim = run.board(2).address().value();
    int[] place = {10};
    thief.onMessage =
        message ->
            message.kind() == Kind.ORDER
                    && message.bytes().length > 100
                    && message.bytes()[0] > 0 /* The trail goes on. */
                ? Thief.flipped(message.bytes(), place[0] += 13)
                : message.bytes();
    run.node(0).apply(order(3), false);
    run.pass(10);
    byte[] confirmation = new WireWriter().u8(1).i32(victim).varint(1).u8(1).i64(1).toBytes();
    thief.send(
        0,
        new Thief.Recorded(
            Kind.ORDER, 1, new WireWriter().u8(0).i32(victim).bytes(confirmation).toBytes()));

    assertEquals(0, run.node(2).protocols().trust.keys().order());
    assertEquals(Rollout.Step.WAITING, progress(0).nodes().get(new Address(victim)));
    assertTrue(run.count(2, "refused_forged") > 0 && run.count(0, "refused_forged") > 0);
  }
}
