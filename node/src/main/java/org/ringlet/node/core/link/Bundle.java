package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.base.Tap;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireWriter;

/** The messages that go to one neighbour together: several in one frame, or one in several. */
final class Bundle {
  private static final int MAX_MESSAGES = 32;

  /** A message as it will be sent. Its start is fixed, since a retry must define the same slots. */
  private static final class Part {
    final SendQueue.Waiting waiting;
    final byte[] start;
    final HeaderTable.@Nullable Slot slot;

    /** How many bytes of the encoded message {@link #start} stands for. */
    final int replacedBytes;

    byte[] encoded;

    Part(SendQueue.Waiting waiting) {
      this.waiting = waiting;
      this.encoded = waiting.message().encode().toBytes();
      WireWriter out = new WireWriter().u8(encoded[0]);
      boolean hasHeader = Kind.of(encoded[0]).hasHeader();
      this.replacedBytes =
          1 + Math.min(waiting.message().headerBytes(), HeaderTable.MAX_HEADER_BYTES);
      this.slot =
          hasHeader
              ? waiting.to().headers.write(Arrays.copyOfRange(encoded, 1, replacedBytes), out)
              : null;
      this.start = out.toBytes();
    }

    int size() {
      return start.length + encoded.length - replacedBytes;
    }
  }

  private final List<Part> parts = new ArrayList<>(2);
  private final int roomBytes;

  /** {@code roomBytes} is what one frame holds. */
  Bundle(SendQueue.Waiting first, int roomBytes) {
    this.roomBytes = roomBytes;
    parts.add(new Part(first));
  }

  /** Adds a message if all still fit in one frame. */
  boolean tryAdd(SendQueue.Waiting next) {
    parts.add(new Part(next));
    if (parts.size() > MAX_MESSAGES || size() > roomBytes) {
      parts.remove(parts.size() - 1);
      return false;
    }
    return true;
  }

  boolean isPacked() {
    return parts.size() > 1;
  }

  boolean isEmpty() {
    return parts.isEmpty();
  }

  int size() {
    int size = 0;
    for (Part part : parts) {
      size += part.size() + (isPacked() ? WireWriter.varintBytes(part.size()) : 0);
    }
    return size;
  }

  /** The most urgent message. */
  Outgoing first() {
    return parts.get(0).waiting.message();
  }

  List<SendQueue.Waiting> content() {
    List<SendQueue.Waiting> content = new ArrayList<>(parts.size());
    parts.forEach(part -> content.add(part.waiting));
    return content;
  }

  boolean isPoll() {
    for (Part part : parts) {
      if (part.waiting.message().isPoll()) {
        return true;
      }
    }
    return false;
  }

  @Nullable Object tag() {
    if (!isPacked()) {
      return first().tag;
    }
    List<@Nullable Object> tags = new ArrayList<>();
    parts.forEach(part -> tags.add(part.waiting.message().tag));
    return new Tap.Several(tags);
  }

  /**
   * Brings the ages in data up to date. Nothing else may change: if an earlier try has arrived, the
   * receiver drops this one as a repeat. Nor may fragments move, for the same reason.
   */
  void refresh() {
    boolean whole = size() <= roomBytes;
    for (Part part : parts) {
      Outgoing message = part.waiting.message();
      if (!message.purpose.isControl()) {
        byte[] former = part.encoded;
        part.encoded = message.encode().toBytes();
        if (whole ? size() > roomBytes : part.encoded.length != former.length) {
          part.encoded = former;
        }
      }
    }
  }

  byte[] toBytes() {
    WireWriter out = new WireWriter();
    for (Part part : parts) {
      if (isPacked()) {
        out.varint(part.size());
      }
      int rest = part.encoded.length - part.replacedBytes;
      out.bytes(part.start).bytes(part.encoded, part.replacedBytes, rest);
    }
    return out.toBytes();
  }

  /** Takes messages out. Those that stay were in every earlier try, so they arrive once. */
  List<Outgoing> removeIf(Predicate<Outgoing> test) {
    List<Outgoing> removed = new ArrayList<>();
    parts.removeIf(
        part -> test.test(part.waiting.message()) && removed.add(part.waiting.message()));
    return removed;
  }

  void onAcknowledged() {
    for (Part part : parts) {
      if (part.slot != null) {
        part.slot.confirm();
      }
    }
    for (Part part : parts) {
      part.waiting.to().radio.queue.onServed(part.waiting.message());
      part.waiting.message().onAcknowledged();
    }
  }
}
