package org.ringlet.sim.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.cli.Main;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.sim.engine.Board;
import org.ringlet.sim.engine.Simulation;
import org.ringlet.sim.results.AirCapture;
import org.ringlet.sim.scenario.Scenarios;

/** tshark, with the dissector, on captures of real nodes. */
class CaptureIT {
  private static final Path DISSECTOR = Path.of("../wireshark/ringlet.lua").toAbsolutePath();
  private static final String EVENTFUL =
      """
      duration = "10m"
      topology = "grid:5x5"
      radio = "wifi"
      gateways = ["0"]
      traffic = [
        {kind = "reading", start = "20s", every = "60s", bytes = 7},
        {kind = "unicast", start = "20s", every = "5s", pairs = 20},
        {kind = "group", start = "20s", every = "20s", group = "g", members = 4, senders = 2},
      ]
      fault = [{at = "1m", action = "kill", nodes = ["12", "7"], lasts = "1m"}]
      leaves = {nodes = ["4"]}
      """;
  private static final ReservedStream.Handler GREETER =
      new ReservedStream.Handler() {
        @Override
        public void onOpen(ReservedStream stream) {
          stream.send(new byte[5], outcome -> {});
        }

        @Override
        public void onMessage(ReservedStream stream, byte[] payload) {}

        @Override
        public void onEnd(ReservedStream stream, ReservedStream.End end) {}
      };

  @TempDir Path folder;

  /** The different values of a field in the frames that pass the filter. */
  private Set<String> tshark(Path capture, String filter, String field) throws Exception {
    Path out = folder.resolve("tshark.out");
    Process tshark =
        new ProcessBuilder(
                "tshark",
                "-n",
                "-X",
                "lua_script:" + DISSECTOR,
                "-r",
                "" + capture,
                "-Y",
                filter,
                "-T",
                "fields",
                "-e",
                field)
            .redirectOutput(out.toFile())
            .redirectError(folder.resolve("tshark.err").toFile())
            .start();
    assertEquals(0, tshark.waitFor(), Files.readString(folder.resolve("tshark.err")));
    // A frame with several messages has a value for each.
    return Files.readAllLines(out).stream()
        .flatMap(line -> Stream.of(line.split(",")))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private static Set<String> names(Enum<?>[] constants) {
    return Stream.of(constants).map(Enum::name).collect(Collectors.toCollection(TreeSet::new));
  }

  private static void becomeTwin(Simulation simulation, String name, String of) {
    Board twin = simulation.board(name);
    simulation.kill(twin);
    twin.setAddress(simulation.board(of).address());
    simulation.revive(twin);
  }

  @Test
  void everyFrameMessageAndEnvelopeIsDecodedToItsLastByte() throws Exception {
    Simulation simulation = new Simulation(Scenarios.parse(EVENTFUL));
    Path file = folder.resolve("all.pcapng");
    try (AirCapture capture = new AirCapture(simulation, file, true)) {
      simulation.observe(capture);
      simulation.runUntil(30_000_000);
      simulation.board("0").node().acceptStreams(40, GREETER);
      simulation.board("24").node().openStream(40, 10_000, GREETER);
      simulation.board("20").node().openStream(41, 10_000, GREETER);
      simulation
          .board("3")
          .node()
          .sendConfirmed(new Address(0x7777_7777), 40, new byte[1], outcome -> {});
      ChangeFile.Content part = new ChangeFile.Content(new byte[9], new byte[0], List.of());
      byte[] order =
          simulation.owner().signChange(ChangeKind.SOFTWARE, 1, List.of(part), List.of());
      simulation.board("0").node().apply(order, false);
      simulation.runUntil(180_000_000);
      becomeTwin(simulation, "24", "1");
      simulation.runUntil(360_000_000);
      becomeTwin(simulation, "10", "12");
      // The ring may find twins first, so this is the neighbour's verdict on one of its own.
      Node judge = simulation.board("2").node();
      Link link = judge.protocols().link;
      Outgoing verdict =
          Outgoing.control(
              judge.protocols().context, Priority.LINK, Purpose.HANDSHAKE, Kind.DUPLICATE.begin(0));
      judge.run(() -> link.send(link.neighbour(simulation.board("3").address().value()), verdict));
      simulation.run();
    }
    assertEquals(
        Set.of(),
        tshark(file, "!ringlet || _ws.expert || ringlet.unread || ringlet.sealed", "_ws.col.Info"));
    assertEquals(
        Set.of("BEACON", "HELLO", "DATA", "ACK", "CLOSE"), tshark(file, "ringlet", "ringlet.type"));
    assertEquals(names(Kind.values()), tshark(file, "ringlet.kind", "ringlet.kind"));
    assertEquals(
        names(Envelope.Type.values()),
        tshark(file, "ringlet.kind == \"ENVELOPE\" && ringlet.packed == 0", "ringlet.step"));
    assertEquals(
        Set.of("0x77777777"),
        tshark(
            file,
            "ringlet.port == 40 && ringlet.step == \"OPEN\" && ringlet.packed == 0",
            "ringlet.goal"));
  }

  @Test
  void loraFragmentsArePutTogetherAndStaySealedUnlessAsked() throws Exception {
    Path file = folder.resolve("capture.pcapng");
    for (String option : List.of("--capture", "--decrypt")) {
      String line =
          "sim run field:2:100x100 --gateway 0 --set conditions=lab --set traffic.0.bytes=600 "
              + option
              + " --out";
      String[] words =
          Stream.concat(Stream.of(line.split(" ")), Stream.of("" + folder)).toArray(String[]::new);
      assertEquals(
          0,
          Main.run(
              new PrintWriter(new StringWriter()),
              new PrintWriter(System.err, true, UTF_8),
              words));
      assertEquals(
          option.equals("--decrypt") ? Set.of("1") : Set.of(),
          tshark(file, "len(ringlet.payload) == 600", "frame.interface_name"));
      assertEquals(
          Set.of("BEACON", "HELLO", "DATA", "ACK"), tshark(file, "!_ws.expert", "ringlet.type"));
    }
    assertEquals(
        Set.of("-7.5"),
        tshark(
            file,
            "ringlet.rssi_dbm < -30 && ringlet.snr_db > 5 && ringlet.software",
            "ringlet.floor_db"));
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(file)));
  }

  @Test
  void aLiveNodeCapturesBothDirectionsAndGoesOnAfterARestart() throws Exception {
    try (Programs programs = new Programs(folder)) {
      assertEquals(
          0,
          programs
              .ringlet("provision", "net", "--node", "a", "--gateway", "b")
              .process()
              .waitFor());
      Programs.Running a =
          programs.ringlet("node", "--config", "net/a", "--capture", "a.pcapng", "--decrypt");
      programs.ringlet("node", "--config", "net/b").await("is ready");
      a.await("is ready");
      Await.until(
          "a ping",
          () ->
              programs.ringlet("ping", "b", "-c", 1, "--config", "net/a").process().waitFor() == 0);
      programs.ringlet("restart", "a", "--config", "net/b").await("restarts");
      a.await("(?s)is ready.*is ready");
      a.process().destroy();
      a.process().waitFor();
    }
    Path file = folder.resolve("a.pcapng");
    assertEquals(
        2, tshark(file, "ringlet.kind == \"ENVELOPE\"", "frame.packet_flags_direction").size());
    assertEquals(2, tshark(file, "frame", "frame.section_number").size());
    assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(file)));
  }

  @Test
  void aCaptureOfTheReleaseIsStillDecoded() throws Exception {
    Path sample = Path.of("../compat/samples/capture.pcapng");
    assertEquals(Set.of(), tshark(sample, "ringlet.malformed || _ws.lua.error", "frame.number"));
    assertFalse(tshark(sample, "ringlet.kind == \"READING\"", "frame.number").isEmpty());
  }
}
