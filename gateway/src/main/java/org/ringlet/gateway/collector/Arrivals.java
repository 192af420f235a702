package org.ringlet.gateway.collector;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.ReadingMessage;

/**
 * The share of one node's recent readings that have arrived. A node numbers its readings in a row,
 * also across restarts, so a gap is a reading that is lost or still on its way.
 */
final class Arrivals {
  static final int WINDOW = 1024;

  /** By sequence, modulo the window. */
  private final BitSet arrived = new BitSet();

  private long first;
  private long highest = -1;
  private @Nullable ReadingMessage newest;

  /** This reading is from before the collector's start, so the count begins after it. */
  void beginAfter(ReadingMessage stored) {
    long sequence = stored.sequence().orElse(-1);
    if (sequence >= 0
        && (newest == null
            || stored.follows(newest).orElse(stored.time().isAfter(newest.time())))) {
      beginAt(sequence + 1);
      newest = stored;
    }
  }

  private void beginAt(long sequence) {
    first = sequence;
    highest = sequence - 1;
    arrived.clear();
  }

  void add(ReadingMessage reading) {
    long sequence = reading.sequence().orElse(-1);
    if (sequence < 0) {
      return;
    }
    // A node whose card is new, or has failed, numbers its readings anew.
    if (newest == null
        || (sequence <= highest
            && !reading.stream().equals(newest.stream())
            && reading.time().isAfter(newest.time()))) {
      beginAt(sequence);
    }
    if (sequence > highest) {
      for (long each = Math.max(highest + 1, sequence - WINDOW); each < sequence; each++) {
        arrived.clear(slot(each));
      }
      highest = sequence;
      first = Math.max(first, highest - WINDOW + 1);
      newest = reading;
    }
    if (sequence >= first) {
      arrived.set(slot(sequence));
    }
  }

  private static int slot(long sequence) {
    return (int) (sequence % WINDOW);
  }

  /** Null until a reading has been counted. */
  @Nullable Double share() {
    return highest < first ? null : arrived.cardinality() / (double) (highest - first + 1);
  }
}
