package org.ringlet.node.core;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.flow.Unicast;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.SlowestRadio;
import org.ringlet.node.core.neighbours.NeighbourPolicy;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.reading.Readings;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.Reporter;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.stream.Streams;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.uplink.UplinkDatagrams;
import org.ringlet.node.core.widest.WidestTree;
import org.ringlet.node.core.wire.MalformedException;

/** Every protocol of a node, wired together, for one boot under one address. */
public final class Protocols {
  /** Nobody waits for a report, and a lost one leaves the map wrong for hours. */
  private static final int REPORT_LIFETIMES = 4;

  public final Context context;
  public final Link link;
  public final ShortestPaths paths;
  public final ShortestPaths election;
  public final Dag dag;
  public final RouteCache cache;
  public final Ring ring;
  public final Delivery delivery;
  public final Unicast unicast;
  public final Readings readings;
  public final Groups groups;
  public final Streams streams;
  public final WidestTree widest;
  final Uplink uplink;
  final UplinkDatagrams toGateway;
  final Reporter reporter;
  private final SlowestRadio slowestRadio;
  private final RootRole role;

  /**
   * The protocols hear of a link's events in the order in which they are made here, so each comes
   * after those whose variables it reads: the distances, the c-DAG, the choice of neighbours, the
   * routes, the trees, and last the report on all of them.
   */
  Protocols(Context context, Link link, Storage storage, Node node) throws IOException {
    this.context = context;
    this.link = link;
    slowestRadio = new SlowestRadio(context, link);
    paths = ShortestPaths.toGateways(context, link);
    election = ShortestPaths.toLowestAddress(context, link);
    dag = new Dag(context, link, paths);
    NeighbourPolicy policy = new NeighbourPolicy(context, link, paths, election, dag);
    delivery = new Delivery(context, node::listenerOn);
    uplink = new Uplink(context, link, dag, paths, delivery.waiting);
    cache = new RouteCache(context, link);
    Router.Hints hints =
        new Router.Hints(uplink::nextHop, policy::seekShortcut, uplink::isUnderPressure);
    ring = new Ring(context, link, cache, hints, node::onAddressTaken);
    unicast = new Unicast(context, link, cache, ring.router(), delivery);
    toGateway = new UplinkDatagrams(context, link, uplink, delivery);
    readings = new Readings(context, link, uplink, storage, node::readingListenerOn);
    reporter = new Reporter(context, uplink, node::state, this::sendReport);
    role = new RootRole(context, link, election);
    groups = new Groups(context, link, role, delivery, this::onGroupsChanged);
    streams =
        new Streams(context, link, role, node::streamHandlerOn, node::run, reporter::onDetail);
    widest = streams.tree();
    link.listen(reporter);
    paths.listen(reporter::onDetail);
    dag.listen(reporter::onDetail);
    ring.listen(reporter::onChange);
  }

  private void onGroupsChanged() {
    widest.wake(); // Through it, the root's role tells a false winner of the election from a true
    // one.
    reporter.onChange();
  }

  private void sendReport(byte[] report, Consumer<Outcome> outcome) {
    long lifetimeUs = REPORT_LIFETIMES * uplink.pace().lifetimeUs();
    delivery.send(
        new Delivery.Order(Ports.REPORT, report, lifetimeUs, null, outcome), toGateway::send);
  }

  /** On a gateway. Where searches are costly, the links in a report are worth having at hand. */
  void onReport(Datagram datagram) {
    int origin = datagram.source().value();
    context.tap.onReport(origin);
    if (context.meshPace().isSlow() && origin != context.address) {
      try {
        Map<Integer, Integer> costs = new LinkedHashMap<>();
        Report.parse(datagram.payload())
            .links()
            .forEach(each -> costs.put(each.address().value(), Math.max(1, each.cost())));
        cache.learnLinks(origin, costs);
      } catch (MalformedException e) {
        context.count(Counter.REFUSED_MALFORMED);
      }
    }
  }

  /** Overwrites every routing variable and cached route, and tells nobody. */
  public void corrupt(Noise noise, List<String> groupNames) {
    slowestRadio.corrupt(noise);
    paths.corrupt(noise);
    election.corrupt(noise);
    dag.corrupt(noise);
    cache.corrupt(noise);
    ring.corrupt(noise);
    role.corrupt(noise);
    groups.corrupt(noise, groupNames);
    widest.corrupt(noise);
    streams.corrupt(noise);
    link.corrupt(noise);
  }

  /** Gives up every message that is held in memory. */
  void dropAll() {
    link.dropAll();
    unicast.dropAll();
    delivery.dropAll();
    streams.endAll();
  }
}
