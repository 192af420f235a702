package org.ringlet.sim.scenario;

/**
 * Messages of one kind: each flow sends one every {@code everyUs}, from start until stop.
 *
 * @param pairs for unicast and confirmed traffic, else 0
 * @param group for group traffic, else empty and with no members
 * @param senders for group and stream traffic, else 0
 */
public record Traffic(
    Kind kind,
    long startUs,
    long stopUs,
    long everyUs,
    int bytes,
    int pairs,
    String group,
    int members,
    int senders) {
  public static final int MAX_BYTES = 1024;
  public static final int DEFAULT_BYTES = 20;

  /** A stream's message starts with its number. */
  public static final int MIN_STREAM_BYTES = Integer.BYTES;

  /** Who sends to whom. */
  public enum Kind {
    UPLINK,
    READING,
    DOWNLINK,
    UNICAST,
    GROUP,
    CONFIRMED,
    STREAM;

    boolean hasPairs() {
      return this == UNICAST || this == CONFIRMED;
    }
  }

  /** Uplink, reading or downlink. */
  public static Traffic of(Kind kind, long startUs, long stopUs, long everyUs, int bytes) {
    return new Traffic(kind, startUs, stopUs, everyUs, bytes, 0, "", 0, 0);
  }

  /** Unicast or confirmed. */
  public static Traffic between(
      Kind kind, long startUs, long stopUs, long everyUs, int bytes, int pairs) {
    return new Traffic(kind, startUs, stopUs, everyUs, bytes, pairs, "", 0, 0);
  }

  public static Traffic stream(long startUs, long stopUs, long everyUs, int bytes, int senders) {
    return new Traffic(Kind.STREAM, startUs, stopUs, everyUs, bytes, 0, "", 0, senders);
  }

  public Traffic timed(long fromUs, long untilUs, long intervalUs) {
    return new Traffic(kind, fromUs, untilUs, intervalUs, bytes, pairs, group, members, senders);
  }
}
