package org.ringlet.node.core.report;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.link.Signal;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The signal of the links that a node's uplink traffic may take. It travels in {@link
 * Report#extensions}, and names each link by its place in {@link Report#links}.
 */
public final class SignalReport {
  public static final int EXTENSION = 4;

  /** Traffic rarely takes more, and each costs airtime on every hop. */
  private static final int MAX_LINKS = 3;

  private SignalReport() {}

  /** The parent, and then the cheapest other successors. Both ends work that out from a report. */
  private static List<Address> inUse(List<Report.Link> links) {
    return links.stream()
        .filter(link -> link.parent() || link.successor())
        .sorted(
            Comparator.comparing((Report.Link link) -> !link.parent())
                .thenComparingInt(Report.Link::cost))
        .limit(MAX_LINKS)
        .map(Report.Link::address)
        .toList();
  }

  /** Empty if none of the links in use has a signal. */
  public static byte[] toBytes(List<Report.Link> links, Map<Address, Signal> signals) {
    List<Address> used = inUse(links);
    Signal any = used.stream().map(signals::get).filter(Objects::nonNull).findFirst().orElse(null);
    if (any == null) {
      return new byte[0];
    }
    // All of a node's LoRa radios have one spreading factor, and so one floor.
    WireWriter out = new WireWriter().u8(halfDb(any.snrDb() - any.marginDb()));
    for (Address neighbour : used) {
      Signal signal = signals.get(neighbour);
      out.u8(signal == null ? 0 : (int) Math.max(1, Math.min(0xff, Math.round(-signal.rssiDbm()))));
      out.u8(signal == null ? 0 : halfDb(signal.snrDb()));
    }
    return out.toBytes();
  }

  private static int halfDb(double db) {
    return (int) Math.max(Byte.MIN_VALUE, Math.min(Byte.MAX_VALUE, Math.round(2 * db))) & 0xff;
  }

  /** By neighbour, as far as the extension goes. */
  public static Map<Address, Signal> of(Report report) {
    byte[] bytes = report.extensions().getOrDefault(EXTENSION, new byte[0]);
    Map<Address, Signal> signals = new HashMap<>();
    int at = 1;
    for (Address neighbour : inUse(report.links())) {
      if (at + 1 < bytes.length && bytes[at] != 0) {
        double snrDb = bytes[at + 1] / 2.0;
        signals.put(neighbour, new Signal(-(bytes[at] & 0xff), snrDb, snrDb - bytes[0] / 2.0));
      }
      at += 2;
    }
    return signals;
  }
}
