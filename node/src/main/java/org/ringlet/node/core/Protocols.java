package org.ringlet.node.core;

import java.io.IOException;
import java.util.List;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.dag.Dag;
import org.ringlet.node.core.datagram.Post;
import org.ringlet.node.core.flow.Courier;
import org.ringlet.node.core.group.Groups;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.paths.ShortestPaths;
import org.ringlet.node.core.reading.Readings;
import org.ringlet.node.core.report.Reporter;
import org.ringlet.node.core.ring.Ring;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.stream.Streams;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.uplink.UplinkDatagrams;
import org.ringlet.node.core.widest.WidestTree;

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
  public final Groups groups;
  public final Streams streams;
  public final WidestTree widest;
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
    RootRole role = new RootRole(context, link, election);
    groups = new Groups(context, link, role, post, reporter::onChange);
    streams =
        new Streams(context, link, role, node::streamHandlerOn, node::run, reporter::onDetail);
    widest = streams.tree();
    link.listen(reporter);
    paths.listen(reporter::onDetail);
    dag.listen(reporter::onDetail);
    ring.listen(reporter::onChange);
  }

  /** Overwrites every routing variable and cached route, and tells nobody. */
  public void corrupt(Noise noise, List<String> groupNames) {
    paths.corrupt(noise);
    election.corrupt(noise);
    dag.corrupt(noise);
    cache.corrupt(noise);
    ring.corrupt(noise);
    groups.corrupt(noise, groupNames);
    widest.corrupt(noise);
  }

  /** Gives up every message that is held in memory. */
  void dropAll() {
    link.dropAll();
    uplink.dropAll();
    courier.dropAll();
    streams.endAll();
  }
}
