package org.ringlet.sim.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.gateway.config.Directory;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.hal.device.Measurement;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.SignalReport;
import org.ringlet.node.core.report.TreeReport;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.core.report.VersionReport;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.service.Sample;
import org.ringlet.sim.engine.Board;

/** What gateways are sent and what nodes have stored is either read or refused. */
class RecordFuzzTest {
  static Stream<byte[]> payloads() {
    Optional<Address> other = Optional.of(new Address(2));
    Report.Link link = new Report.Link(new Address(2), 4, 1, 0.5, true, true);
    Report report =
        new Report(
            1,
            2,
            3,
            4,
            false,
            other,
            other,
            other,
            NodeState.Status.CONNECTED,
            4,
            5,
            6,
            List.of(link),
            Map.of(
                1,
                new byte[12],
                TrustReport.EXTENSION,
                new byte[5],
                SignalReport.EXTENSION,
                new byte[] {-15, 110, 9},
                VersionReport.EXTENSION,
                new byte[] {0, 2, 1, '-', 'a'}));
    List<Measurement> measured =
        List.of(new Measurement("temperature", 21.5, "Cel"), new Measurement("ph", Math.PI, ""));
    return Stream.of(
        report.toBytes(), new Sample(Sample.Kind.SENSOR, "air", measured, "").toBytes());
  }

  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void payloads(byte[] bytes) {
    readsOrRefuses(
        () -> {
          Report report = Report.parse(bytes);
          assertEquals(report.links(), Report.parse(report.toBytes()).links());
          Json.bytes(
              StateMessage.of(
                  new Address(1), report, new Address(2), Instant.EPOCH, Directory.EMPTY));
        });
    readsOrRefuses(
        () -> TrustReport.of(Report.parse(bytes)).map(TrustReport::toBytes).ifPresent(Json::bytes));
    readsOrRefuses(() -> Sample.parse(bytes));
    readsOrRefuses(() -> TreeReport.parse(bytes));
  }

  private static void readsOrRefuses(Runnable parse) {
    try {
      parse.run();
    } catch (MalformedException refusal) {
      assertNotNull(refusal.getMessage());
    }
  }

  static Stream<byte[]> journals() {
    byte[] entry = new WireWriter().varint(0).i64(5).i32(7).varint(0).u8(16).u8(1).toBytes();
    byte[] receipt = new WireWriter().i32(5).i32(7).varint(1).varint(2).toBytes();
    byte[] entryOfVersion2 =
        new WireWriter().u16(0x8000).i64(0).i64(5).i64(7).i64(0).u8(16).u8(1).toBytes();
    byte[] range = new WireWriter().i32(0).i32(5).i32(7).varint(1).varint(2).toBytes();
    return Stream.of(entry, receipt, entryOfVersion2, range)
        .map(record -> new WireWriter().u8(record.length).bytes(record).toBytes());
  }

  /** The bytes are cut into records with right checksums, and then also follow them as damage. */
  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void journals(byte[] bytes) throws IOException {
    List<byte[]> records = new ArrayList<>();
    for (WireReader in = new WireReader(bytes); in.remaining() > 0; ) {
      records.add(in.bytes(Math.min(in.u8(), in.remaining())));
    }
    SmallMesh mesh = new SmallMesh();
    for (Board board : List.of(mesh.simulation.board("a"), mesh.simulation.board("e"))) {
      String name = board.isGateway() ? "ledger" : "outbox";
      new Journal(board.storage(), name, 1, new Counters()).replace(records);
      board.storage().append(name, bytes);
    }
    try {
      mesh.formed().exercise();
    } catch (UncheckedIOException refusal) {
      assertTrue(refusal.getMessage().contains("later release"), refusal.getMessage());
    }
  }
}
