package org.ringlet.sim.fuzz;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.change.ChangeFile;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.crypto.Curves;
import org.ringlet.node.core.crypto.Hkdf;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.WireWriter;
import org.ringlet.node.owner.Owner;

/** No sealed datagram, order or stored key makes a node throw, whoever has made it. */
class TrustFuzzTest {
  private static final List<String> FILES = List.of("keys", "peers", "rollout", "order-settings");
  private static final Address GATEWAY = new Address(1);

  /** Shared between inputs, since a handshake takes far longer than one of them. */
  private static final SmallMesh TALKING = talking();

  private static SmallMesh talking() {
    SmallMesh mesh = new SmallMesh().formed();
    mesh.node(0).apply(changeFor(mesh), false);
    mesh.node(4).sendSealed(GATEWAY, Mesh.FIRST_USER_PORT, new byte[3], outcome -> {});
    mesh.simulation.runUntil(mesh.simulation.nowUs() + 1_000_000);
    return mesh;
  }

  private static byte[] orderFor(SmallMesh mesh) {
    Map<Integer, Boolean> members = Map.of(1, true, 2, false, 3, false, 4, false, 5, false);
    return mesh.simulation
        .owner()
        .revoke(Set.of(2), members, mesh.simulation.key(), new SplittableRandom(1))
        .orderFile();
  }

  private static byte[] changeFor(SmallMesh mesh) {
    ChangeFile.Content part = new ChangeFile.Content(new byte[500], new byte[3], List.of(1, 5));
    return mesh.simulation.owner().signChange(ChangeKind.SETTINGS, 1, List.of(part), List.of(1, 5));
  }

  static Stream<byte[]> datagrams() {
    byte[] certificate = TALKING.simulation.owner().certify(5).write(new WireWriter()).toBytes();
    OrderFile order = OrderFile.open(orderFor(TALKING), TALKING.simulation.owner().publicKey());
    Stream<WireWriter> steps =
        IntStream.range(0, 9)
            .mapToObj(
                step -> new WireWriter().u8(0).u8(step).bytes(new byte[13]).bytes(certificate));
    Stream<WireWriter> orders =
        Stream.of(
            order
                .revocation()
                .write(new WireWriter().u8(1).u8(0).i32(1))
                .bytes(order.wraps().get(5)),
            new WireWriter().u8(1).u8(4).u8(0).u8(1).i32(5).varint(0).u8(1).i64(0),
            new WireWriter().u8(1).u8(5).u8(1).u8(4).u8(3).i32(4).u16(0),
            new WireWriter().u8(2).u8(8).u8(16).i64(-1).bytes(certificate).bytes(new byte[70]));
    Stream<WireWriter> changes =
        IntStream.range(0, 7)
            .mapToObj(
                type -> new WireWriter().u8(1).u8(6).u8(type).u24(0x010101).bytes(new byte[90]));
    return Stream.of(steps, orders, changes).flatMap(each -> each).map(WireWriter::toBytes);
  }

  /** The first byte picks the port, and whether it comes to a group. */
  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void datagrams(byte[] input) {
    if (input.length == 0) {
      return;
    }
    Node gateway = TALKING.node(0);
    int port = (input[0] & 1) == 0 ? Ports.SEALED : Ports.ORDERS;
    Datagram datagram =
        new Datagram(
            new Address(5),
            port,
            Arrays.copyOfRange(input, 1, input.length),
            Optional.of("g").filter(group -> (input[0] & 2) != 0));
    Consumer<Datagram> taker =
        port == Ports.SEALED
            ? gateway.protocols().trust.listenerOn(port)
            : gateway.protocols().orders::onDatagram;
    gateway.run(() -> taker.accept(datagram));

    assertEquals(0, gateway.protocols().trust.keys().order());
  }

  static Stream<byte[]> orderFiles() {
    byte[] file = orderFor(TALKING);
    return Stream.of(Arrays.copyOf(file, file.length - Curves.SIGNATURE_BYTES));
  }

  /** Each is signed, or none would get past the signature. */
  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void orderFiles(byte[] unsigned) {
    Owner owner = TALKING.simulation.owner();
    byte[] privateKey = Hkdf.expand(owner.secret(), "ringlet owner key", new byte[Integer.BYTES]);
    byte[] file =
        new WireWriter().bytes(unsigned).bytes(Curves.sign(privateKey, unsigned)).toBytes();
    try {
      assertNotNull(OrderFile.open(file, owner.publicKey()).revocation());
    } catch (IllegalArgumentException refusal) {
      assertFalse(refusal.getMessage().contains("another network"), refusal.getMessage());
    }
  }

  static Stream<byte[]> records() throws IOException {
    SmallMesh mesh = talking();
    mesh.node(0).apply(orderFor(mesh), false);
    mesh.exercise();
    List<byte[]> seeds = new ArrayList<>();
    for (String file : FILES) {
      for (byte[] record :
          new Journal(mesh.simulation.board("a").storage(), file, 1, new Counters()).read()) {
        seeds.add(record);
      }
    }
    return seeds.stream();
  }

  /** The record has a right checksum, and is in each of the files. */
  @MethodSource
  @FuzzTest(maxDuration = "2m")
  void records(byte[] record) throws IOException {
    SmallMesh mesh = new SmallMesh();
    for (String file : FILES) {
      new Journal(mesh.simulation.board("a").storage(), file, 1, new Counters())
          .replace(List.of(Arrays.copyOf(record, Math.min(record.length, 4096))));
    }
    mesh.formed().simulation.runUntil(10_000_000);

    assertTrue(mesh.node(0).state().isProtected());
  }
}
