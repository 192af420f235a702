package org.ringlet.sim.scenario;

/**
 * Messages of one kind: each flow sends one every {@code everyUs}, from start until stop.
 *
 * @param pairs for unicast, else 0
 * @param group for group traffic, else empty, with no members and no senders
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

  /** Who sends to whom. */
  public enum Kind {
    UPLINK,
    READING,
    DOWNLINK,
    UNICAST,
    GROUP
  }

  /** Uplink, reading or downlink. */
  public static Traffic of(Kind kind, long startUs, long stopUs, long everyUs, int bytes) {
    return new Traffic(kind, startUs, stopUs, everyUs, bytes, 0, "", 0, 0);
  }

  public static Traffic unicast(long startUs, long stopUs, long everyUs, int bytes, int pairs) {
    return new Traffic(Kind.UNICAST, startUs, stopUs, everyUs, bytes, pairs, "", 0, 0);
  }
}
