package org.ringlet.node.core.delivery;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.wire.Age;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One node's copy of a datagram.
 *
 * <p>Any relay that misses an acknowledgement may send a second copy, and a destination forgets
 * what it has delivered, in time or when it restarts. So a datagram carries its age, which is the
 * time since it first left its origin, and its lifetime, which the origin sets. Every node judges
 * it by those two, whatever its own radio's pace.
 */
public final class Packet implements Message {
  /** Origin, port, lifetime and the id's top byte, which are the same in many datagrams. */
  public static final int HEADER_BYTES = 7;

  /** The longest payload, with room for a signature and a certificate. */
  private static final int MAX_BYTES = Mesh.MAX_PAYLOAD_BYTES + 256;

  /** Over so many hops, the time in flight is taken to be less than a restart lasts. */
  private static final int TRUSTED_HOPS = 32;

  /** A node delivers nothing while it restarts, so an age may err by this much without harm. */
  private static final long SHORTEST_RESTART_US = Pace.SECOND_US;

  private final int origin;

  /** 24 bits that tell this origin's recent datagrams apart. */
  public final int id;

  public final int port;
  final byte[] payload;
  private final int lifetime;
  private final long deadlineUs;
  private final @Nullable Object tag;
  private final Context context;
  private @Nullable Consumer<Outcome> sender;
  private long leftUs = Timers.NEVER;
  private long ageDoubtUs;

  /** {@code lifetime} is an {@link Age} code. */
  private record Header(int origin, int port, int lifetime, int id) {}

  private Packet(
      Context context, Header header, byte[] payload, long deadlineUs, @Nullable Object tag) {
    this.context = context;
    this.origin = header.origin;
    this.port = header.port;
    this.lifetime = header.lifetime;
    this.id = header.id;
    this.payload = payload;
    this.deadlineUs = deadlineUs;
    this.tag = tag;
  }

  static Packet create(Context context, int id, Delivery.Request request) {
    Header header =
        new Header(context.address, request.port(), Age.encode(request.lifetimeUs()), id);
    long waitUs = Math.min(request.lifetimeUs(), context.meshPace().lifetimeUs());
    return new Packet(context, header, request.payload(), context.nowUs() + waitUs, request.tag());
  }

  /** Reads the rest of a message that has itself been under way for so long. */
  public static Packet read(Context context, WireReader in, long underWayUs, @Nullable Object tag) {
    Header header = new Header(in.address(), in.u8(), in.u8(), in.u24());
    long leftUs = context.nowUs() - Age.decodeUs(in.u8()) - underWayUs;
    WireReader.require(in.remaining() <= MAX_BYTES, "payload too long");
    Packet packet =
        new Packet(context, header, in.rest(), leftUs + Age.decodeUs(header.lifetime), tag);
    packet.leftUs = leftUs;
    return packet;
  }

  public WireWriter write(WireWriter out) {
    leftUs = Math.min(leftUs, context.nowUs());
    out.i32(origin).u8(port).u8(lifetime).u24(id);
    return out.u8(Age.encode(context.nowUs() - leftUs)).bytes(payload);
  }

  @Override
  public int origin() {
    return origin;
  }

  @Override
  public long deadlineUs() {
    return deadlineUs;
  }

  @Override
  public @Nullable Object tag() {
    return tag;
  }

  public long lifetimeUs() {
    return Age.decodeUs(lifetime);
  }

  /** What its frames are counted as. */
  public Purpose purpose() {
    return port == Ports.REPORT ? Purpose.REPORT : Purpose.DATA;
  }

  public boolean hasLeft() {
    return leftUs != Timers.NEVER;
  }

  /** Every copy that left is known to have come to nothing. */
  public void restartAge() {
    leftUs = Timers.NEVER;
  }

  public boolean leftBefore(long us) {
    return leftUs < us;
  }

  /**
   * Allows for what the age has lost on its way. Each hop rounds it by a few per cent, which for a
   * datagram that has waited for minutes is more than a restart lasts. Each hop also loses the time
   * in flight, which matters only in a passing loop.
   */
  public void doubtAge(int hops) {
    long roundedUs = hops * Age.roundingUs(context.nowUs() - leftUs);
    long inFlightUs = Math.max(0, hops - TRUSTED_HOPS) * context.pace.beaconMinUs();
    ageDoubtUs = Math.max(0, roundedUs - SHORTEST_RESTART_US) + inFlightUs;
  }

  boolean mayHaveLeftBefore(long us) {
    return leftUs - ageDoubtUs < us;
  }

  public long key() {
    return key(origin, id);
  }

  public static long key(int origin, int id) {
    return ((long) origin << 32) | id;
  }

  void setSender(Consumer<Outcome> awaiting) {
    sender = awaiting;
  }

  /** Counts a drop, if it is one, and tells the sender if that is on this node. */
  @Override
  public void finish(Outcome outcome) {
    if (outcome.isDrop()) {
      context.dropped(tag, outcome);
    }
    report(outcome);
  }

  /** Tells the sender what another node has decided, and counted. Only the first call counts. */
  public void report(Outcome outcome) {
    Consumer<Outcome> awaiting = sender;
    sender = null;
    if (awaiting != null) {
      awaiting.accept(outcome);
    }
  }
}
