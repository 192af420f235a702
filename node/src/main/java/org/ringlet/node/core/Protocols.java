package org.ringlet.node.core;

import java.io.IOException;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Datagram;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.ReservedStream;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.change.ChangeKind;
import org.ringlet.node.core.change.Changes;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.flow.Unicast;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.core.leaf.CheckIn;
import org.ringlet.node.core.leaf.LeafRegistry;
import org.ringlet.node.core.leaf.Wake;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.SlowestRadio;
import org.ringlet.node.core.neighbours.HostPolicy;
import org.ringlet.node.core.neighbours.NeighbourPolicy;
import org.ringlet.node.core.order.Orders;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.reading.Readings;
import org.ringlet.node.core.report.ReportIntake;
import org.ringlet.node.core.report.Reporter;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.stream.Streams;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.uplink.UplinkDatagrams;
import org.ringlet.node.core.widest.WidestTree;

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
  public final Trust trust;
  public final Orders orders;
  public final Changes changes;
  public final Readings readings;
  public final Groups groups;
  public final Streams streams;
  public final WidestTree widest;
  final Uplink uplink;
  private final UplinkDatagrams toGateway;
  final LeafRegistry leaves;
  final @Nullable Wake wake;
  private final @Nullable Reporter reporter;
  private final ReportIntake reports;
  private final SlowestRadio slowestRadio;
  private final RootRole role;

  /**
   * The protocols hear of a link's events in the order in which they are made here, so each comes
   * after those whose variables it reads: the distances, the c-DAG, the choice of neighbours, the
   * routes, the trees, and last the report on all of them.
   */
  Protocols(Context context, Link link, KeyStore keys, Storage storage, Node node)
      throws IOException {
    this.context = context;
    this.link = link;
    slowestRadio = new SlowestRadio(context, link);
    paths = ShortestPaths.toGateways(context, link);
    election = ShortestPaths.toLowestAddress(context, link);
    dag = new Dag(context, link, paths);
    HostPolicy host = context.leaf ? new HostPolicy(context, link, paths, election) : null;
    Router.Shortcuts shortcuts =
        context.leaf
            ? (address, cost) -> false
            : new NeighbourPolicy(context, link, paths, election, dag)::seekShortcut;
    delivery = new Delivery(context, this::listenerOn);
    uplink = new Uplink(context, link, dag, paths, delivery.waiting);
    cache = new RouteCache(context, link);
    Router.Hints hints = new Router.Hints(uplink::nextHop, shortcuts, uplink::isUnderPressure);
    ring = new Ring(context, link, cache, hints, node::onAddressTaken);
    unicast = new Unicast(context, link, cache, ring.router(), delivery);
    toGateway = new UplinkDatagrams(context, link, uplink, delivery);
    Carriers carriers = new Carriers();
    trust = new Trust(context, keys, storage, carriers, port -> applicationOn(port, node));
    readings = new Readings(context, link, uplink, trust, storage, node::readingListenerOn);
    role = new RootRole(context, link, election);
    groups = new Groups(context, link, role, delivery, this::onGroupsChanged);
    streams =
        new Streams(context, link, role, port -> handlerOn(port, node), node::run, this::onDetail);
    widest = streams.tree();
    Runnable onRequest;
    if (host == null) {
      reporter =
          new Reporter(context, link, uplink, node::state, this::describeTrust, this::sendReport);
      link.listen(reporter);
      paths.listen(reporter::onDetail);
      dag.listen(reporter::onDetail);
      ring.listen(reporter::onChange);
      onRequest = reporter::onRequest;
      trust.onRefused(reporter::onRefused);
      wake = null;
    } else {
      CheckIn checkIn =
          new CheckIn(context, link, ring.router(), uplink, node::state, this::describeTrust);
      trust.onRefused(checkIn::onRefused);
      reporter = null;
      onRequest = checkIn::sendSoon;
      wake = context.sleeps ? new Wake(context, link, host, checkIn, this::isAllSent) : null;
    }
    reports =
        new ReportIntake(context, cache, trust, onRequest, () -> node.listenerOn(Ports.REPORT));
    orders = new Orders(context, link, uplink, trust, storage, carriers::send, this::onKeysChanged);
    changes = new Changes(context, link, uplink, trust, orders, storage, node::installer);
    leaves = new LeafRegistry(context, link, ring.router(), reports::onDatagram, orders::onCheckIn);
  }

  private @Nullable Consumer<Datagram> listenerOn(int port) {
    return switch (port) {
      case Ports.REPORT -> reports::onDatagram;
      case Ports.ORDERS -> orders::onDatagram;
      default -> trust.listenerOn(port);
    };
  }

  private @Nullable Consumer<Datagram> applicationOn(int port, Node node) {
    Consumer<Datagram> listener = node.listenerOn(port);
    // A copy chooses its rate by the widest tree, before it opens a stream.
    return port == Ports.COPY && listener != null
        ? listener.andThen(request -> widest.wake())
        : listener;
  }

  private ReservedStream.@Nullable Handler handlerOn(int port, Node node) {
    ReservedStream.Handler handler = node.streamHandlerOn(port);
    return handler == null ? null : trust.protect(port, handler, node::run);
  }

  public TrustReport describeTrust() {
    return TrustReport.of(trust.keys(), context.counters);
  }

  private void onKeysChanged() {
    if (reporter != null) {
      reporter.onChange();
    }
  }

  private boolean isAllSent() {
    return readings.isSettled()
        && delivery.isIdle()
        && trust.isIdle()
        && orders.isIdle()
        && changes.isIdle();
  }

  private void onDetail() {
    if (reporter != null) {
      reporter.onDetail();
    }
  }

  private void onGroupsChanged() {
    // RootRole needs the widest tree to tell a false winner of the election from a true one.
    widest.wake();
    if (reporter != null) {
      reporter.onChange();
    }
  }

  private void sendReport(byte[] report, Consumer<Outcome> outcome) {
    long lifetimeUs = REPORT_LIFETIMES * uplink.pace().lifetimeUs();
    sendToGateway(new Delivery.Request(Ports.REPORT, report, lifetimeUs, null, outcome));
  }

  void sendToGateway(Delivery.Request request) {
    delivery.send(request, toGateway::send);
  }

  /** Seals it if its port is one of those that identities protect. */
  void send(int to, Delivery.Request request, boolean confirmed) {
    if (isProtected(request)) {
      trust.send(to, request, confirmed);
    } else {
      sendPlain(to, request, confirmed);
    }
  }

  void sendToGroup(String group, Delivery.Request request, boolean alwaysSigned) {
    if (alwaysSigned || isProtected(request)) {
      trust.sendSigned(group, request);
    } else {
      sendPlainToGroup(group, request);
    }
  }

  private boolean isProtected(Delivery.Request request) {
    return trust.keys().hasIdentity() && Ports.isProtected(request.port());
  }

  private void sendPlain(int to, Delivery.Request request, boolean confirmed) {
    delivery.send(request, packet -> unicast.send(to, packet, confirmed));
  }

  private void sendPlainToGroup(String group, Delivery.Request request) {
    delivery.send(request, packet -> groups.send(group, packet));
  }

  /** Starts an order of any kind; see {@link Orders#apply} and {@link Changes#apply}. */
  void apply(byte[] orderFile, boolean force) throws IOException {
    if (ChangeKind.ofFile(orderFile).isEmpty()) {
      orders.apply(orderFile, force);
    } else {
      orders.requireGateway();
      changes.apply(orderFile, force);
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
    if (!context.leaf) {
      role.corrupt(noise);
      groups.corrupt(noise, groupNames);
      widest.corrupt(noise);
      streams.corrupt(noise);
    }
    link.corrupt(noise);
  }

  /** Gives up every message that is held in memory. */
  void dropAll() {
    trust.dropAll();
    link.dropAll();
    unicast.dropAll();
    delivery.dropAll();
    streams.endAll();
  }

  private final class Carriers implements Trust.Carrier {
    @Override
    public void send(int to, Delivery.Request request) {
      sendPlain(to, request, false);
    }

    @Override
    public void sendToGroup(String group, Delivery.Request request) {
      sendPlainToGroup(group, request);
    }

    @Override
    public Pace paceTo(int address) {
      return unicast.paceTo(address);
    }
  }
}
