package org.ringlet.sim.protocols;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.ringlet.hal.MemoryStorage;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.coap.CoapAnswer;
import org.ringlet.node.coap.CoapCall;
import org.ringlet.node.coap.CoapCaller;
import org.ringlet.node.copy.Copies;
import org.ringlet.node.copy.Copy;
import org.ringlet.node.copy.CopyFolder;
import org.ringlet.node.copy.Verdict;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.owner.Owner;
import org.ringlet.node.service.NodeServices;
import org.ringlet.sim.engine.Board;

/**
 * A gateway, a stolen relay, and behind that a node with a valve which only the gateway may switch.
 */
class StolenRelayTest {
  private static final int GATEWAY = 0;
  private static final int THIEF = 1;
  private static final int VICTIM = 2;
  private static final int LIFETIME_S = 20;

  /** What may happen to a board between a recording and its replay. */
  enum Upset {
    NONE,
    REBOOT,
    REFLASH,
    RESTORED_CARD
  }

  @TempDir Path directory;
  private final Run run = Run.ideal("line:3");
  private final List<String> readings = new ArrayList<>();
  private final List<Datagram> inbox = new ArrayList<>();
  private final List<Double> switched = new ArrayList<>();
  private final Map<Address, TrustReport> reported = new HashMap<>();
  private final Map<Board, Copies> copies = new HashMap<>();
  private Thief thief;
  private int boots;

  private void start() {
    run.simulation.onBoot(this::install);
    run.pass(30);
    thief = new Thief(run, THIEF);
  }

  private void install(Board board) {
    Node node = board.node();
    Address gateway = run.board(GATEWAY).address();
    NodeServices.Builder services =
        NodeServices.builder(node, board.storage(), board.name()).withoutThreads();
    if (board.index() == VICTIM) {
      Predicate<Address> allowed = sender -> !node.state().isProtected() || sender.equals(gateway);
      services.output("valve", new Valve(switched::add), null, allowed);
      node.listen(Run.PORT, inbox::add);
      node.join("valves");
    }
    services.start();
    node.listenForReadings(Ports.SENSOR, reading -> true);
    node.listenForReadings(Run.PORT, reading -> readings.add(describe(reading.datagram())));
    node.listen(
        Ports.REPORT,
        report ->
            reported.put(
                report.source(), TrustReport.of(Report.parse(report.payload())).orElseThrow()));
    Optional<CopyFolder> folder =
        Optional.of(new CopyFolder(directory, 1_000_000, gateway::equals));
    copies.put(
        board,
        new Copies(node, task -> node.schedule(Duration.ZERO, task), folder, 1000 * boots++));
  }

  private static String describe(Datagram datagram) {
    return new String(datagram.payload(), UTF_8) + (datagram.isProven() ? "" : " (unproven)");
  }

  private int address(int node) {
    return run.board(node).address().value();
  }

  private Storage copyOfCard(int node) throws IOException {
    Storage copy = new MemoryStorage();
    for (String file : List.of("outbox", "ledger", "peers", "keys", "commands")) {
      copy.replace(file, run.board(node).storage().read(file));
    }
    return copy;
  }

  private void upset(int node, Upset upset, Storage earlier) {
    if (upset != Upset.NONE) {
      run.simulation.kill(run.board(node));
      if (upset != Upset.REBOOT) {
        run.board(node).setStorage(upset == Upset.REFLASH ? new MemoryStorage() : earlier);
      }
      run.pass(5).simulation.revive(run.board(node));
      run.pass(30);
    }
  }

  private void submit(String reading) {
    run.node(VICTIM).submitReading(Run.PORT, reading.getBytes(UTF_8));
    run.pass(1);
  }

  private CoapAnswer put(int from, String value) {
    List<CoapAnswer> answers = new ArrayList<>();
    CoapCaller.of(run.node(from))
        .call(run.board(VICTIM).address(), CoapCall.put("/outputs/valve", value), answers::add);
    run.until(0.1, () -> !answers.isEmpty());
    return answers.get(0);
  }

  private void putToGroup(int from, String value) {
    CoapCaller.of(run.node(from))
        .callGroup("valves", CoapCall.put("/outputs/valve", value), Set.of(), answer -> {});
    run.pass(10);
  }

  private Outcome sendSealed(String text) {
    List<Outcome> outcomes = new ArrayList<>();
    run.node(GATEWAY)
        .sendSealed(run.board(VICTIM).address(), Run.PORT, text.getBytes(UTF_8), outcomes::add);
    run.pass(2 * LIFETIME_S);
    assertEquals(1, outcomes.size());
    return outcomes.get(0);
  }

  /**
   * The node has refused something for one of these causes, and its report has told the gateway.
   */
  private void assertReported(int node, Counter... causes) {
    run.pass(400);
    Map<Counter, Long> refusals = reported.get(run.board(node).address()).refusals();
    assertTrue(Stream.of(causes).anyMatch(refusals::containsKey), refusals.toString());
  }

  @Test
  void aRelayReadsNothingButAGroupsCommand() {
    start();
    submit("secret reading");
    assertTrue(put(GATEWAY, "on").isSuccess());
    assertEquals(Outcome.DELIVERED, sendSealed("secret datagram"));

    assertEquals(List.of("secret reading"), readings);
    assertEquals("secret datagram", describe(inbox.get(0)));
    assertFalse(thief.hasSeen("secret") || thief.hasSeen("valve"));
    putToGroup(GATEWAY, "off");
    assertEquals(List.of(1.0, 0.0), switched);
    assertTrue(thief.hasSeen("valve"));
  }

  @Test
  void noByteOfAReadingCanBeChangedIntoAnother() {
    start();
    thief.onMessage = message -> null;
    submit("true");
    Thief.Recorded real = thief.recorded.get(thief.recorded.size() - 1);
    for (int place = 0; place < real.bytes().length; place++) {
      thief.send(
          GATEWAY,
          new Thief.Recorded(real.kind(), real.flags(), Thief.flipped(real.bytes(), place)));
    }
    thief.onMessage = Thief.Recorded::bytes;

    assertReported(GATEWAY, Counter.REFUSED_FORGED);
    assertEquals(List.of("true"), readings);
    assertEquals(0, run.node(VICTIM).state().outbox());
  }

  private void forgeReading(int origin) {
    WireWriter reading =
        new WireWriter().u8(9).i32(origin).i64(7).u8(Run.PORT).i32(boots++).varint(0);
    thief.send(
        GATEWAY,
        new Thief.Recorded(
            Kind.READING, 0, reading.bytes("forged".getBytes(UTF_8)).i64(0).toBytes()));
  }

  @Test
  void aReadingWithoutASealIsRefusedInAnyName() {
    start();
    forgeReading(address(VICTIM));
    forgeReading(0x12345678);

    assertEquals(List.of(), readings);
    assertReported(GATEWAY, Counter.REFUSED_UNPROTECTED);
  }

  @ParameterizedTest
  @EnumSource(Upset.class)
  void noReceiptButAGatewaysEmptiesAnOutbox(Upset upset) throws IOException {
    start();
    Storage earlier = copyOfCard(VICTIM);
    submit("first");
    List<Thief.Recorded> receipts =
        thief.recorded.stream().filter(each -> each.kind() == Kind.RECEIPT).toList();
    upset(VICTIM, upset, earlier);
    thief.onMessage = message -> null;
    submit("second");
    WireReader held = new WireReader(thief.recorded.get(thief.recorded.size() - 1).bytes());
    held.bytes(9);
    int stream = held.i32();
    held.u8();
    int sequence = held.i32();
    int before = run.node(VICTIM).state().outbox();
    // Without its trail, as the last relay passes it on.
    for (Thief.Recorded receipt : receipts) {
      byte[] bytes = receipt.bytes();
      thief.send(
          VICTIM,
          new Thief.Recorded(
              Kind.RECEIPT, 0, new WireWriter().u8(0).bytes(bytes, 2, bytes.length - 2).toBytes()));
    }
    WireWriter forged =
        new WireWriter().u8(0).i32(stream).varint(sequence).varint(0).varint(sequence).i64(0);
    thief.send(VICTIM, new Thief.Recorded(Kind.RECEIPT, 0, forged.toBytes()));

    assertTrue(before > 0);
    assertEquals(before, run.node(VICTIM).state().outbox());
    thief.onMessage = Thief.Recorded::bytes;
    assertReported(VICTIM, Counter.REFUSED_FORGED);
    assertEquals(List.of("first", "second"), readings);
  }

  @Test
  void aRecordedReadingIsNotDeliveredAgainAfterTheGatewayRestarts() {
    start();
    submit("once");
    upset(GATEWAY, Upset.REBOOT, null);
    List.copyOf(thief.recorded).stream()
        .filter(each -> each.kind() == Kind.READING)
        .forEach(each -> thief.send(GATEWAY, each));

    assertEquals(List.of("once"), readings);
    assertTrue(run.count(GATEWAY, "duplicates_suppressed") > 0);
  }

  @ParameterizedTest
  @EnumSource(Upset.class)
  void aRecordedCommandAndItsHandshakeSwitchNothing(Upset upset) throws IOException {
    start();
    Storage earlier = copyOfCard(VICTIM);
    assertTrue(put(GATEWAY, "on").isSuccess());
    List<Thief.Seen> recording =
        thief.datagrams.stream().filter(each -> each.to() == address(VICTIM)).toList();
    upset(VICTIM, upset, earlier);
    recording.forEach(thief::inject);

    assertEquals(List.of(1.0), switched);
    assertReported(VICTIM, Counter.REFUSED_REPEATED, Counter.REFUSED_STALE);
    assertTrue(put(GATEWAY, "off").isSuccess());
    assertEquals(List.of(1.0, 0.0), switched);
  }

  @Test
  void aCommandThatWasHeldBackExpires() {
    start();
    assertTrue(put(GATEWAY, "off").isSuccess());
    thief.datagrams.clear();
    thief.onDatagram = datagram -> null;
    assertFalse(put(GATEWAY, "on").isSuccess());
    run.pass(LIFETIME_S + 1);
    List.copyOf(thief.datagrams).forEach(thief::inject);

    assertEquals(List.of(0.0), switched);
    assertReported(VICTIM, Counter.REFUSED_LATE);
  }

  @Test
  void holdingBackTheHandshakeDoesNotStretchTheDeadline() {
    start();
    List<Thief.Seen> held = new ArrayList<>();
    thief.onDatagram =
        datagram ->
            datagram.to() == address(VICTIM) && held.add(datagram) ? null : datagram.payload();
    run.node(GATEWAY).sendSealed(run.board(VICTIM).address(), Run.PORT, new byte[1], outcome -> {});
    run.pass(8);
    thief.inject(held.get(0));
    run.pass(LIFETIME_S - 8);
    thief.inject(
        held.stream().filter(datagram -> datagram.payload()[0] == 4).findFirst().orElseThrow());

    assertEquals(List.of(), inbox);
    assertReported(VICTIM, Counter.REFUSED_LATE);
  }

  @Test
  void noByteOfACommandOrItsHandshakeCanBeChanged() {
    start();
    int[] place = {0};
    for (int passed = 0; passed < 3; passed++) {
      int[] untouched = {passed};
      thief.onDatagram =
          datagram ->
              untouched[0]-- > 0
                  ? datagram.payload()
                  : Thief.flipped(datagram.payload(), -(++place[0] % 12) - 1);
      assertFalse(put(GATEWAY, "on").isSuccess());
      run.pass(2 * LIFETIME_S);
    }

    assertEquals(List.of(), switched);
    assertReported(VICTIM, Counter.REFUSED_FORGED, Counter.REFUSED_STALE);
    assertReported(GATEWAY, Counter.REFUSED_FORGED);
  }

  @Test
  void aPlainCommandInTheGatewaysNameIsRefused() {
    start();
    byte[] put =
        new WireWriter()
            .i32(0x40030001)
            .u8(0xb7)
            .bytes("outputs".getBytes(UTF_8))
            .u8(5)
            .bytes("valve".getBytes(UTF_8))
            .u8(0xff)
            .u8('1')
            .toBytes();
    thief.inject(new Thief.Seen(address(GATEWAY), address(VICTIM), Ports.COAP, put));

    assertEquals(List.of(), switched);
    assertReported(VICTIM, Counter.REFUSED_UNPROTECTED);

    // The same bytes do switch a node that has no identity.
    run.board(VICTIM).setIdentity(false);
    upset(VICTIM, Upset.REBOOT, null);
    thief.inject(new Thief.Seen(address(GATEWAY), address(VICTIM), Ports.COAP, put));
    assertEquals(List.of(1.0), switched);
  }

  @Test
  void inItsOwnNameTheThiefIsNotAllowed() {
    start();
    assertEquals("4.03", put(THIEF, "on").code());
    putToGroup(THIEF, "on");

    assertEquals(List.of(), switched);
    assertEquals(2, run.count(VICTIM, "refused_forbidden"));
    assertReported(VICTIM, Counter.REFUSED_FORBIDDEN);
  }

  @Test
  void onlyTheDestinationCanAcknowledgeASealedDatagram() {
    start();
    assertEquals(Outcome.DELIVERED, sendSealed("first"));
    List<Thief.Seen> answers =
        thief.datagrams.stream().filter(each -> each.to() == address(GATEWAY)).toList();
    thief.onDatagram = datagram -> null;
    List<Outcome> outcomes = new ArrayList<>();
    run.node(GATEWAY).sendSealed(run.board(VICTIM).address(), Run.PORT, new byte[1], outcomes::add);
    answers.forEach(thief::inject);
    run.pass(2 * LIFETIME_S);

    assertEquals(List.of(Outcome.UNCONFIRMED), outcomes);
    assertEquals(1, inbox.size());
  }

  @Test
  void aFalseClaimOfARestartDeliversNothingTwice() {
    start();
    assertEquals(Outcome.DELIVERED, sendSealed("first"));
    thief.datagrams.clear();
    thief.onDatagram = datagram -> datagram.to() == address(GATEWAY) ? null : datagram.payload();
    run.node(GATEWAY).sendSealed(run.board(VICTIM).address(), Run.PORT, new byte[1], outcome -> {});
    run.pass(0.1);
    byte[] sealed = thief.datagrams.get(0).payload();
    thief.onDatagram = Thief.Seen::payload;
    byte[] reset = new WireWriter().u8(7).bytes(sealed, sealed.length - 4, 4).toBytes();
    thief.inject(new Thief.Seen(address(VICTIM), address(GATEWAY), Ports.SEALED, reset));
    run.pass(2 * LIFETIME_S);

    assertTrue(thief.datagrams.stream().anyMatch(each -> each.payload()[0] == 0), "a new hello");
    assertEquals(2, inbox.size());
  }

  @ParameterizedTest
  @EnumSource(Upset.class)
  void sealedDatagramsGoOnAfterEitherEndIsUpset(Upset upset) throws IOException {
    start();
    Storage victims = copyOfCard(VICTIM);
    Storage gateways = copyOfCard(GATEWAY);
    assertEquals(Outcome.DELIVERED, sendSealed("1"));
    upset(VICTIM, upset, victims);
    assertEquals(Outcome.DELIVERED, sendSealed("2"));
    upset(GATEWAY, upset, gateways);
    assertEquals(Outcome.DELIVERED, sendSealed("3"));

    assertEquals(List.of("1", "2", "3"), inbox.stream().map(StolenRelayTest::describe).toList());
  }

  @Test
  void aGroupsCommandCannotBeChangedOrRepeatedAfterARestart() {
    start();
    putToGroup(GATEWAY, "on");
    Thief.Seen real = thief.datagrams.get(0);
    upset(VICTIM, Upset.REBOOT, null);
    thief.injectIntoGroup("valves", VICTIM, real);
    for (int place = 1; place < real.payload().length; place += 7) {
      thief.injectIntoGroup(
          "valves",
          VICTIM,
          new Thief.Seen(real.origin(), 0, real.port(), Thief.flipped(real.payload(), place)));
    }
    thief.injectIntoGroup(
        "valves", VICTIM, new Thief.Seen(address(THIEF), 0, real.port(), real.payload()));
    byte[] unsigned = Arrays.copyOfRange(real.payload(), 10, real.payload().length - 64);
    thief.injectIntoGroup(
        "valves", VICTIM, new Thief.Seen(real.origin(), 0, Ports.GROUP_COAP, unsigned));

    assertEquals(List.of(1.0), switched);
    assertReported(VICTIM, Counter.REFUSED_REPEATED);
    assertReported(VICTIM, Counter.REFUSED_FORGED);
    assertReported(VICTIM, Counter.REFUSED_UNPROTECTED);
  }

  @Test
  void aReflashedSenderIsToldItsCounterAndHeardTheSecondTime() {
    start();
    putToGroup(GATEWAY, "on");
    putToGroup(GATEWAY, "off");
    upset(GATEWAY, Upset.REFLASH, null);
    putToGroup(GATEWAY, "on");
    assertEquals(List.of(1.0, 0.0), switched);

    putToGroup(GATEWAY, "on");
    assertEquals(List.of(1.0, 0.0, 1.0), switched);
  }

  private Verdict.Cause copy(String content) throws IOException {
    List<Verdict> verdicts = new ArrayList<>();
    Path local = Files.writeString(directory.resolve("local"), content);
    copies
        .get(run.board(GATEWAY))
        .start(
            new Copy.Request(run.board(VICTIM).address(), true, "remote", local, 0, Duration.ZERO),
            verdicts::add);
    run.until(1, () -> !verdicts.isEmpty());
    return verdicts.get(0).cause();
  }

  @Test
  void aCopyIsUnreadableAndSurvivesTampering() throws IOException {
    start();
    int[] chunks = {0};
    thief.onMessage =
        message ->
            message.bytes().length > 500 && ++chunks[0] % 7 == 0
                ? Thief.flipped(message.bytes(), 100)
                : message.bytes();
    String content = "secret file ".repeat(2000);

    assertEquals(Verdict.Cause.DONE, copy(content));
    assertEquals(content, Files.readString(directory.resolve("remote")));
    assertFalse(thief.hasSeen("secret") || thief.hasSeen("remote"));
    assertReported(VICTIM, Counter.REFUSED_FORGED);
  }

  @Test
  void aNodeOfAnUpgradedNetworkIsUnprotectedOnlyUntilItHasProvedItself() throws IOException {
    run.simulation.setOwner(
        Owner.create(
            new SplittableRandom(1),
            List.of(address(GATEWAY)),
            List.of(address(THIEF), address(VICTIM))));
    run.board(VICTIM).setIdentity(false);
    start();
    submit("plain");
    assertTrue(put(GATEWAY, "on").isSuccess());
    assertTrue(put(THIEF, "on").isSuccess(), "a second sender, whose clock is asked for");
    putToGroup(GATEWAY, "off");
    assertEquals(Verdict.Cause.DONE, copy("a file"));
    assertEquals(Outcome.UNPROTECTED, sendSealed("never"));

    run.board(VICTIM).setIdentity(true);
    upset(VICTIM, Upset.REBOOT, null);
    submit("sealed");
    upset(GATEWAY, Upset.REBOOT, null);
    forgeReading(address(VICTIM));
    assertTrue(put(GATEWAY, "on").isSuccess());

    assertEquals(List.of("plain (unproven)", "sealed"), readings);
    assertEquals(List.of(1.0, 1.0, 0.0, 1.0), switched);
    assertReported(GATEWAY, Counter.REFUSED_UNPROTECTED);
  }

  @Test
  void aNodeWithoutAnIdentityIsToldWhyItCannotSwitch() {
    run.simulation.setOwner(
        Owner.create(new SplittableRandom(1), List.of(address(GATEWAY)), List.of(address(THIEF))));
    run.board(THIEF).setIdentity(false);
    start();

    assertEquals("4.01", put(THIEF, "on").code());
    assertEquals(List.of(), switched);
  }
}
