package org.ringlet.node.core.reading;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Reading;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** A copy of a reading on its way to a gateway. It gathers the trail for its receipt. */
final class ReadingCopy implements Uplink.Cargo {
  private static final int MORE = 1;
  private static final int AGE_UNCERTAIN = 2;
  private static final long AGE_UNIT_US = 100_000;

  final int origin;
  final int stream;
  final int sequence;

  /** The oldest reading of the stream that its node still holds. */
  final int oldest;

  final int port;
  final Trail trail;

  private final Context context;
  private final int flags;
  private final long takenUs;
  private final long deadlineUs;
  private final byte[] payload;
  private final @Nullable Object tag;

  ReadingCopy(Context context, Outbox outbox, Outbox.Entry entry, int oldest, boolean more) {
    this.context = context;
    this.flags = (more ? MORE : 0) | (entry.stream == outbox.stream ? 0 : AGE_UNCERTAIN);
    this.origin = context.address;
    this.stream = entry.stream;
    this.sequence = entry.sequence;
    this.oldest = oldest;
    this.takenUs = context.nowUs() - 1000 * (outbox.odometerMs() - entry.takenMs);
    this.port = entry.port;
    this.trail = Trail.EMPTY;
    this.payload = entry.payload;
    this.tag = context.tap.tagOfReading(stream, sequence);
    this.deadlineUs = context.nowUs() + context.pace.holdUs();
  }

  ReadingCopy(Context context, Neighbour from, int flags, WireReader in, @Nullable Object tag) {
    this.context = context;
    this.flags = flags;
    this.origin = in.address();
    this.stream = in.i32();
    this.sequence = in.varint();
    this.oldest = sequence - in.u8();
    this.takenUs = context.nowUs() - AGE_UNIT_US * in.varint();
    this.port = in.u8();
    Trail before = Trail.read(in);
    this.trail = before.from(from);
    this.payload = in.rest();
    this.tag = tag;
    this.deadlineUs = context.nowUs() + context.pace.holdUs();
    WireReader.require(oldest >= 0 && sequence - oldest < Receipt.SPAN, "outside the window");
    WireReader.require(!before.isFull() && payload.length <= Mesh.MAX_PAYLOAD_BYTES, "too long");
  }

  /** Whether others follow at once, so that the receipt may wait and cover them too. */
  boolean hasMore() {
    return (flags & MORE) != 0;
  }

  Reading toReading() {
    return new Reading(
        new Datagram(new Address(origin), port, payload),
        stream,
        sequence,
        Duration.ofMillis((context.nowUs() - takenUs) / 1000),
        (flags & AGE_UNCERTAIN) != 0);
  }

  @Override
  public WireWriter encode() {
    WireWriter out = Kind.READING.begin(flags).i32(origin).i32(stream);
    out.varint(sequence).u8(sequence - oldest);
    out.varint((context.nowUs() - takenUs + AGE_UNIT_US / 2) / AGE_UNIT_US).u8(port);
    return trail.write(out).bytes(payload);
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
    if (outcome.isDrop()) {
      context.dropped(tag, outcome);
    }
  }
}
