package org.ringlet.sim.protocols;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.ringlet.node.core.Node;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A relay in the wrong hands. It has a real card's keys, so it reads and changes all that passes
 * its links, and sends in any name.
 */
final class Thief {
  private static final int GROUP_DATA = 3;

  /** A datagram as a relay sees it. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Seen(int origin, int to, int port, byte[] payload) {}

  /** A reading or a receipt, without its first byte. */
  @SuppressWarnings("ArrayRecordComponent")
  record Recorded(Kind kind, int flags, byte[] bytes) {}

  final List<Seen> datagrams = new ArrayList<>();
  final List<Recorded> recorded = new ArrayList<>();

  /** Gives the payload to pass on, or null to hold the datagram back. */
  Function<Seen, byte[]> onDatagram = Seen::payload;

  /** Likewise for the bytes of a reading, a receipt, a stream's data and an order. */
  Function<Recorded, byte[]> onMessage = Recorded::bytes;

  private final Run run;
  private final Object name;
  private int lastId = 0x400000;

  Thief(Run run, Object name) {
    this.run = run;
    this.name = name;
    for (Kind kind : List.of(Kind.READING, Kind.RECEIPT, Kind.STREAM, Kind.ORDER)) {
      tamper(kind, (flags, bytes) -> passMessage(new Recorded(kind, flags, bytes)));
    }
    tamper(Kind.FLOW, (flags, bytes) -> passFlow(bytes));
    tamper(
        Kind.ENVELOPE,
        (flags, bytes) -> flags == Envelope.Type.OPEN.ordinal() ? passOpen(bytes) : bytes);
    tamper(
        Kind.GROUP,
        (flags, bytes) ->
            flags == GROUP_DATA
                ? passDatagram(bytes, new WireReader(bytes, Integer.BYTES, bytes.length), 0)
                : bytes);
  }

  private Link link() {
    return run.node(name).protocols().link;
  }

  private void tamper(Kind kind, BiFunction<Integer, byte[], byte[]> change) {
    Link.Handler honest = link().handlerOf(kind);
    link()
        .handle(
            kind,
            (from, flags, body, tag) -> {
              byte[] passed = change.apply(flags, body.rest());
              if (passed != null) {
                honest.onMessage(from, flags, new WireReader(passed), tag);
              }
            });
  }

  private byte[] passMessage(Recorded message) {
    recorded.add(message);
    return onMessage.apply(message);
  }

  private byte[] passFlow(byte[] bytes) {
    WireReader in = new WireReader(bytes);
    in.bytes(in.u8() + 1);
    return passDatagram(bytes, in, in.address());
  }

  private byte[] passOpen(byte[] bytes) {
    WireReader in = new WireReader(bytes);
    int breaks = in.u8() & 7;
    in.varint();
    in.u8();
    in.bytes(4 + 5 * in.varint());
    in.varint();
    int goal = in.address();
    in.bytes(8 * breaks);
    return passDatagram(bytes, in, goal);
  }

  private byte[] passDatagram(byte[] whole, WireReader in, int to) {
    int origin = in.address();
    int port = in.u8();
    in.bytes(5);
    int headBytes = whole.length - in.remaining();
    Seen seen = new Seen(origin, to, port, in.rest());
    datagrams.add(seen);
    byte[] payload = onDatagram.apply(seen);
    return payload == null
        ? null
        : new WireWriter().bytes(whole, 0, headBytes).bytes(payload).toBytes();
  }

  /** Sends a datagram to a neighbour, as if it had just left its origin. */
  void inject(Seen datagram) {
    send(datagram.to, packet(Kind.FLOW.begin(0).u8(0).u8(0).i32(datagram.to), datagram));
  }

  void injectIntoGroup(String group, Object neighbour, Seen datagram) {
    send(
        addressOf(neighbour),
        packet(Kind.GROUP.begin(GROUP_DATA).i32(Groups.idOf(group)), datagram));
  }

  private WireWriter packet(WireWriter out, Seen datagram) {
    out.i32(datagram.origin).u8(datagram.port).u8(Age.encode(Pace.HOUR_US));
    return out.u24(++lastId).u8(0).bytes(datagram.payload);
  }

  void send(Object neighbour, Recorded message) {
    send(addressOf(neighbour), message.kind.begin(message.flags).bytes(message.bytes));
  }

  private int addressOf(Object board) {
    return run.board(board).address().value();
  }

  private void send(int neighbour, WireWriter message) {
    Node node = run.node(name);
    Outgoing outgoing =
        Outgoing.control(node.protocols().context, Priority.DATA, Purpose.DATA, message);
    node.run(() -> link().send(link().neighbour(neighbour), outgoing));
    run.pass(0.5);
  }

  static byte[] flipped(byte[] bytes, int place) {
    byte[] changed = bytes.clone();
    changed[Math.floorMod(place, bytes.length)] ^= 1;
    return changed;
  }

  boolean hasSeen(String text) {
    return Stream.concat(
            datagrams.stream().map(Seen::payload), recorded.stream().map(Recorded::bytes))
        .anyMatch(bytes -> new String(bytes, StandardCharsets.ISO_8859_1).contains(text));
  }
}
