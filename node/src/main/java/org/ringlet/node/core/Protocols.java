package org.ringlet.node.core;

import java.io.IOException;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.datagram.Post;
import org.ringlet.node.core.flow.Courier;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.reading.Readings;
import org.ringlet.node.core.report.Reporter;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.uplink.UplinkDatagrams;

/** Every protocol of a node, wired together, for one boot under one address. */
public final class Protocols {
  public final Context context;
  public final Link link;
  public final ShortestPaths paths;
  public final ShortestPaths election;
  public final Dag dag;
  public final RouteCache cache;
  public final Ring ring;
  public final Post post;
  public final Courier courier;
  public final Readings readings;
  final Uplink uplink;
  final UplinkDatagrams toGateway;
  final Reporter reporter;

  /** The order matters: each protocol hears of a link's events after those it builds on. */
  Protocols(Context context, Link link, Storage storage, Node node) throws IOException {
    this.context = context;
    this.link = link;
    paths = ShortestPaths.toGateways(context, link);
    election = ShortestPaths.toLowestAddress(context, link);
    dag = new Dag(context, link, paths);
    cache = new RouteCache(context, link);
    ring = new Ring(context, link, cache, election, node::onAddressTaken);
    post = new Post(context, node::listenerOn);
    courier = new Courier(context, link, cache, ring.router(), post);
    uplink = new Uplink(context, link, dag, paths);
    toGateway = new UplinkDatagrams(context, link, uplink, post);
    readings = new Readings(context, link, dag, uplink, storage, node::readingListenerOn);
    reporter =
        new Reporter(
            context,
            node::state,
            (report, outcome) -> toGateway.send(post.wrap(Ports.REPORT, report, null, outcome)));
    link.listen(reporter);
    paths.listen(reporter::onChange);
    dag.listen(reporter::onChange);
    ring.listen(reporter::onChange);
  }

  /** Overwrites every routing variable and cached route, and tells nobody. */
  public void corrupt(Noise noise) {
    paths.corrupt(noise);
    election.corrupt(noise);
    dag.corrupt(noise);
    cache.corrupt(noise);
    ring.corrupt(noise);
  }

  /** Gives up every message that is held in memory. */
  void dropAll() {
    link.dropAll();
    uplink.dropAll();
    courier.dropAll();
  }
}
