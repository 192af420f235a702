package org.ringlet.node.core.reading;

import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A copy of a reading on its way to a gateway, or a bare question about earlier ones. One that asks
 * for a receipt gathers the trail on which that goes back.
 */
final class ReadingCopy implements Uplink.Forwardable {
  private static final int ASKS = 1;
  private static final int BARE = 2;
  private static final int AGE_UNCERTAIN = 4;
  private static final int MAY_DEFER = 8;
  private static final long AGE_UNIT_US = 100_000;

  /** Hops left, origin, stream, port, and all of the sequence but its low byte. */
  private static final int HEADER_BYTES = 17;

  /** A reading cannot go stale, and a lost one is missed only at the next receipt. */
  private static final int HELD_LIFETIMES = 6;

  final long stream;
  final int sequence;
  final int port;

  /** If it asks: the first reading that it asks about. The last is {@link #sequence}. */
  final int askedFrom;

  final Trail trail;
  private final Context context;
  private final int origin;
  private final int hopsLeft;
  private final int flags;
  private final long takenUs;
  private final long deadlineUs;

  /** As {@link Seals} has made it. */
  final byte[] sealed;

  private final @Nullable Object tag;
  private Consumer<Outcome> onFinish = outcome -> {};

  /** What an origin may ask with a reading. */
  enum Question {
    NONE(0),
    WITH_READING(ASKS),
    ALONE(ASKS | BARE);

    private final int flags;

    Question(int flags) {
      this.flags = flags;
    }
  }

  ReadingCopy(
      Context context,
      Seals seals,
      Outbox outbox,
      Outbox.Entry entry,
      Question question,
      int askedFrom,
      boolean mayDefer) {
    boolean bare = question == Question.ALONE;
    this.context = context;
    this.flags =
        question.flags
            | (mayDefer ? MAY_DEFER : 0)
            | (outbox.isOfThisBoot(entry) ? 0 : AGE_UNCERTAIN);
    this.hopsLeft = Uplink.MAX_HOPS;
    this.origin = context.address;
    this.stream = entry.stream;
    this.sequence = entry.sequence();
    this.port = entry.port;
    this.askedFrom = askedFrom;
    this.trail = Trail.EMPTY;
    this.takenUs = context.nowUs() - 1000 * (outbox.odometerMs() - entry.takenMs);
    this.sealed = seals.seal(entry, bare);
    this.tag = bare ? null : context.tap.tagOfReading((int) stream, sequence);
    this.deadlineUs = deadlineUs(context);
  }

  ReadingCopy(Context context, Neighbour from, int flags, WireReader in, @Nullable Object tag) {
    this.context = context;
    this.flags = flags;
    this.hopsLeft = in.u8() - 1;
    this.origin = in.address();
    this.stream = in.i64();
    this.port = in.u8();
    this.sequence = in.i32();
    this.askedFrom = asks() ? sequence - in.varint() : sequence;
    Trail before = asks() ? Trail.read(in) : Trail.EMPTY;
    this.trail = asks() ? before.from(from) : before;
    this.takenUs = context.nowUs() - (isBare() ? 0 : AGE_UNIT_US * in.varint());
    this.sealed = in.rest();
    this.tag = tag;
    this.deadlineUs = deadlineUs(context);
    int payloadBytes = sealed.length - Seals.BYTES;
    WireReader.require(sequence >= 0 && askedFrom >= 0, "not a sequence");
    WireReader.require(hopsLeft >= 0 && !before.isFull(), "too many hops");
    WireReader.require(payloadBytes >= 0 && payloadBytes <= Mesh.MAX_PAYLOAD_BYTES, "bad length");
  }

  private static long deadlineUs(Context context) {
    return context.nowUs() + HELD_LIFETIMES * context.meshPace().lifetimeUs();
  }

  boolean asks() {
    return (flags & ASKS) != 0;
  }

  /** Whether its origin can wait for the gateway's next write, and will then ask again. */
  boolean mayDefer() {
    return (flags & MAY_DEFER) != 0;
  }

  boolean isBare() {
    return (flags & BARE) != 0;
  }

  boolean isSpent() {
    return hopsLeft == 0 || trail.isFull();
  }

  void onFinish(Consumer<Outcome> listener) {
    onFinish = listener;
  }

  Reading toReading(Seals.Opened opened) {
    return new Reading(
        new Datagram(
            new Address(origin), port, opened.payload(), Optional.empty(), opened.key() != null),
        (int) stream,
        sequence,
        Duration.ofMillis((context.nowUs() - takenUs) / 1000),
        (flags & AGE_UNCERTAIN) != 0);
  }

  @Override
  public WireWriter encode() {
    WireWriter out = Kind.READING.begin(flags).u8(hopsLeft).i32(origin).i64(stream);
    out.u8(port).i32(sequence);
    if (asks()) {
      trail.write(out.varint((long) sequence - askedFrom));
    }
    if (!isBare()) {
      out.varint((context.nowUs() - takenUs + AGE_UNIT_US / 2) / AGE_UNIT_US);
    }
    return out.bytes(sealed);
  }

  @Override
  public int headerBytes() {
    return HEADER_BYTES;
  }

  @Override
  public Purpose purpose() {
    return isBare() ? Purpose.RECEIPT : Purpose.DATA;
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

  @Override
  public void finish(Outcome outcome) {
    if (outcome.isDrop() && isBare()) {
      context.count(Counter.CONTROL_DROPPED);
    } else if (outcome.isDrop()) {
      context.dropped(tag, outcome);
    }
    onFinish.accept(outcome);
  }
}
