package org.ringlet.node.core.flow;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Trace;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.route.Break;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;

/** Remembers where routes last worked or broke, so that a failed trace can name the hop. */
final class Traces implements Router.Listener {
  private static final int REMEMBERED = 64;

  /** A route whose link into index {@code brokenAt} has failed; beyond its end if none has. */
  private static final class Finding {
    final Route route;
    int brokenAt;

    Finding(Route route, int brokenAt) {
      this.route = route;
      this.brokenAt = brokenAt;
    }
  }

  private final Context context;
  private final RouteCache cache;
  private final RecentMap<Integer, Finding> findings = new RecentMap<>(REMEMBERED);

  Traces(Context context, RouteCache cache, Router router) {
    this.context = context;
    this.cache = cache;
    router.listen(this);
  }

  void onWorking(Route route) {
    findings.put(route.last(), new Finding(route, route.hops() + 1));
  }

  @Override
  public void onFlowLost(Route route, Break broken) {
    findings.put(route.last(), new Finding(route, route.crossing(broken)));
  }

  @Override
  public void onRelayed(Envelope envelope) {
    if (envelope.type == Envelope.Type.OPEN
        && envelope.origin() == context.address
        && envelope.plan().last() == envelope.goal) {
      onWorking(envelope.plan());
    }
  }

  @Override
  public void onBreak(Break broken) {
    for (Finding finding : findings.values()) {
      int crossing = finding.route.crossing(broken);
      if (crossing >= 0 && crossing < finding.brokenAt) {
        finding.brokenAt = crossing;
      }
    }
    if (findings.get(broken.to()) == null) {
      Route near =
          broken.from() == context.address ? Route.at(broken.from()) : cache.routeTo(broken.from());
      if (near != null) {
        Route last = Route.link(broken.from(), broken.to(), Neighbour.MAX_COST);
        findings.put(broken.to(), new Finding(near.then(last), near.hops() + 1));
      }
    }
  }

  Trace describe(int to, Outcome outcome, long startUs) {
    Duration elapsed = Duration.ofNanos(1000 * (context.nowUs() - startUs));
    Finding finding = findings.get(to);
    if (finding == null || (outcome.isDrop() && finding.brokenAt > finding.route.hops())) {
      return new Trace(outcome, List.of(), Optional.empty(), elapsed);
    }
    List<Trace.Hop> hops =
        IntStream.range(1, finding.brokenAt).mapToObj(i -> hop(finding.route, i)).toList();
    Optional<Trace.Hop> broken =
        outcome.isDrop() ? Optional.of(hop(finding.route, finding.brokenAt)) : Optional.empty();
    return new Trace(outcome, hops, broken, elapsed);
  }

  private static Trace.Hop hop(Route route, int into) {
    return new Trace.Hop(
        new Address(route.node(into - 1)), new Address(route.node(into)), route.costInto(into));
  }
}
