package org.ringlet.node.core.report;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.crypto.LinkKeys;
import org.ringlet.node.core.crypto.NetworkKey;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * A node's keys, and what it has refused since its start. It travels in {@link Report#extensions},
 * so it is no more certain than the rest of a report.
 *
 * @param order the number of the latest revocation that it has
 * @param refusals only the causes that have occurred
 */
public record TrustReport(
    boolean hasIdentity,
    int sendingKey,
    List<Integer> acceptedKeys,
    int order,
    Map<Counter, Long> refusals) {
  public static final int EXTENSION = 3;

  /** In the order of their numbers on the air. */
  public static final List<Counter> CAUSES =
      List.of(
          Counter.REFUSED_FORGED,
          Counter.REFUSED_REPEATED,
          Counter.REFUSED_LATE,
          Counter.REFUSED_STALE,
          Counter.REFUSED_UNPROTECTED,
          Counter.REFUSED_REVOKED,
          Counter.REFUSED_FORBIDDEN,
          Counter.REFUSED_NO_IDENTITY);

  private static final int HAS_IDENTITY = 0x80;

  public static TrustReport of(KeyStore keys, Counters counters) {
    Map<Counter, Long> refusals = new EnumMap<>(Counter.class);
    CAUSES.stream()
        .filter(cause -> counters.get(cause) > 0)
        .forEach(cause -> refusals.put(cause, counters.get(cause)));
    LinkKeys link = keys.linkKeys();
    List<Integer> accepted = link.accepted().stream().map(NetworkKey::id).sorted().toList();
    return new TrustReport(
        keys.hasIdentity(), link.sending().id(), accepted, keys.order(), refusals);
  }

  /** Empty if the report has none. Throws {@link MalformedException} if it cannot be read. */
  public static Optional<TrustReport> of(Report report) {
    return Optional.ofNullable(report.extensions().get(EXTENSION)).map(TrustReport::parse);
  }

  private static TrustReport parse(byte[] bytes) {
    WireReader in = new WireReader(bytes);
    int head = in.u8();
    int mask = in.u8();
    int order = in.varint();
    Map<Counter, Long> refusals = new EnumMap<>(Counter.class);
    while (in.remaining() > 0) {
      int cause = in.u8();
      long count = in.varint();
      if (cause < CAUSES.size()) {
        refusals.put(CAUSES.get(cause), count);
      }
    }
    List<Integer> accepted =
        IntStream.range(0, NetworkKey.IDS).filter(id -> ((mask >>> id) & 1) != 0).boxed().toList();
    return new TrustReport(
        (head & HAS_IDENTITY) != 0, head % NetworkKey.IDS, accepted, order, refusals);
  }

  public byte[] toBytes() {
    WireWriter out = new WireWriter().u8((hasIdentity ? HAS_IDENTITY : 0) | sendingKey);
    out.u8(acceptedKeys.stream().mapToInt(id -> 1 << id).sum()).varint(order);
    refusals.forEach((cause, count) -> out.u8(CAUSES.indexOf(cause)).varint(count));
    return out.toBytes();
  }
}
