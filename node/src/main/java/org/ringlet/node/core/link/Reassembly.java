package org.ringlet.node.core.link;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** Puts one neighbour's fragments back together, and suppresses those sent twice. */
final class Reassembly {
  /** The largest payload with the longest route of full addresses, and room to spare. */
  static final int MAX_MESSAGE_BYTES = 4096;

  static final int FIRST = 0x80;
  static final int LAST = 0x40;

  /** The frame holds several messages, each behind its length. */
  static final int PACKED = 0x20;

  static final int SEQUENCE_MASK = 0x1f;

  private int lastSequence = -1;
  private @Nullable WireWriter partial;

  boolean isRepeat(int head) {
    return (head & SEQUENCE_MASK) == lastSequence;
  }

  /** The messages that this fragment completes. */
  List<WireReader> add(int head, WireReader fragment) {
    boolean follows = (head & SEQUENCE_MASK) == ((lastSequence + 1) & SEQUENCE_MASK);
    lastSequence = head & SEQUENCE_MASK;
    WireWriter message = follows ? partial : null;
    partial = null;
    if ((head & FIRST) != 0) {
      if ((head & LAST) != 0) {
        return (head & PACKED) != 0 ? unpack(fragment) : List.of(fragment);
      }
      message = new WireWriter();
    }
    if (message == null || message.size() + fragment.remaining() > MAX_MESSAGE_BYTES) {
      throw new MalformedException("stray fragment");
    }
    message.bytes(fragment.rest());
    if ((head & LAST) != 0) {
      return List.of(new WireReader(message.toBytes()));
    }
    partial = message;
    return List.of();
  }

  private static List<WireReader> unpack(WireReader in) {
    List<WireReader> messages = new ArrayList<>();
    while (in.remaining() > 0) {
      messages.add(new WireReader(in.bytes(in.varint())));
    }
    return messages;
  }
}
