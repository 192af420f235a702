package org.ringlet.node.core.report;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.MalformedException;

/**
 * Takes what comes to {@link Ports#REPORT}: at a gateway reports, and anywhere requests for one.
 */
public final class ReportIntake {
  private final Context context;
  private final RouteCache cache;
  private final Trust trust;
  private final Runnable onRequest;
  private final Supplier<@Nullable Consumer<Datagram>> listener;

  public ReportIntake(
      Context context,
      RouteCache cache,
      Trust trust,
      Runnable onRequest,
      Supplier<@Nullable Consumer<Datagram>> listener) {
    this.context = context;
    this.cache = cache;
    this.trust = trust;
    this.onRequest = onRequest;
    this.listener = listener;
  }

  /** A gateway is asked too: its first report is made before its bridge listens. */
  public void onDatagram(Datagram datagram) {
    if (!context.gateway || datagram.payload().length == 0) {
      onRequest.run();
      return;
    }
    int origin = datagram.source().value();
    if (trust.keys().isRevoked(origin)) {
      trust.refuse(Counter.REFUSED_REVOKED);
      return;
    }
    context.tap.onReport(origin);
    if (origin != context.address) {
      learnLinks(origin, datagram.payload());
    }
    Consumer<Datagram> application = listener.get();
    if (application != null) {
      application.accept(datagram);
    }
  }

  /** They save searches, and lead to a node that the ring has wrongly closed over. */
  private void learnLinks(int origin, byte[] bytes) {
    try {
      Report report = Report.parse(bytes);
      if (LeafReport.of(report).isEmpty()) {
        Map<Integer, Integer> costs = new LinkedHashMap<>();
        report.links().forEach(each -> costs.put(each.address().value(), Math.max(1, each.cost())));
        cache.learnLinks(origin, costs);
      }
    } catch (MalformedException e) {
      context.count(Counter.REFUSED_MALFORMED);
    }
  }
}
