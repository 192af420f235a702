package org.ringlet.node.core.report;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Address;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;

/**
 * Sends a node's report to a gateway when its neighbours, ring or uplink have changed, and rarely
 * otherwise. Changes are gathered for a while, and for longer the more reports there have been of
 * late, so that an unsettled mesh is not also flooded with news of it.
 */
public final class Reporter implements LinkListener {
  private static final int PERIOD_BEACONS = 32;

  /** What is worth a report when it changes. */
  private record Gist(
      Map<Address, Integer> costs,
      Optional<Address> left,
      Optional<Address> right,
      NodeState.Uplink uplink,
      TreeReport trees) {}

  private final Context context;
  private final Supplier<NodeState> state;
  private final BiConsumer<byte[], Consumer<Outcome>> sender;

  private final Timers.Timer timer;
  private @Nullable Gist reported;
  private long reportedUs;
  private double recentReports;
  private int sequence;

  public Reporter(
      Context context, Supplier<NodeState> state, BiConsumer<byte[], Consumer<Outcome>> sender) {
    this.context = context;
    this.state = state;
    this.sender = sender;
    this.timer = context.timers.create(this::onTimer);
    onChange();
  }

  private long periodUs() {
    return PERIOD_BEACONS * context.pace.beaconMaxUs();
  }

  /** One report is forgiven for each longest beacon interval. */
  private double recentReports() {
    double forgiven = (context.nowUs() - reportedUs) / (double) context.pace.beaconMaxUs();
    return Math.max(0, recentReports - forgiven);
  }

  /** Costs, distances, successors or trees have changed. Where airtime is dear, that can wait. */
  public void onDetail() {
    if (context.pace.isSlow() && reported != null) {
      timer.within(context.jitter(periodUs() / 2));
    } else {
      onChange();
    }
  }

  public void onChange() {
    Pace pace = context.pace;
    long gatherUs = pace.beaconMaxUs() / (pace.isSlow() ? 2 : 32);
    timer.within(context.jitter(Pace.backOff(gatherUs, (int) recentReports(), periodUs() / 4)));
  }

  /** A gateway has asked. */
  public void onRequest() {
    reported = null;
    onChange();
  }

  @Override
  public void onUp(Neighbour neighbour) {
    onChange();
  }

  @Override
  public void onDown(Neighbour neighbour) {
    onChange();
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    onDetail();
  }

  private void onTimer() {
    NodeState now = state.get();
    if (!context.gateway && now.uplink().successors().isEmpty()) {
      reported = null; // The next successor is a change, and sets the timer again.
      return;
    }
    TreeReport trees = TreeReport.of(now);
    Gist gist = gistOf(now, trees);
    if (!gist.equals(reported) || context.nowUs() - reportedUs >= periodUs() / 2) {
      recentReports = recentReports() + 1;
      reportedUs = context.nowUs();
      reported = gist;
      sender.accept(
          compose(now, trees).toBytes(),
          outcome -> {
            if (outcome.isDrop()) {
              onRequest();
            }
          });
    }
    timer.within(reportedUs + context.jitter(periodUs() * 4 / 5) - context.nowUs());
  }

  private static Gist gistOf(NodeState now, TreeReport trees) {
    Map<Address, Integer> costs = new HashMap<>();
    now.neighbours().forEach(link -> costs.put(link.address(), link.cost()));
    return new Gist(costs, now.left(), now.right(), now.uplink(), trees);
  }

  private Report compose(NodeState now, TreeReport trees) {
    NodeState.Uplink uplink = now.uplink();
    List<Report.Link> links = new ArrayList<>();
    for (NodeState.Link link : now.neighbours()) {
      links.add(
          new Report.Link(
              link.address(),
              link.cost(),
              link.inbound(),
              link.outbound(),
              uplink.parent().equals(Optional.of(link.address())),
              uplink.successors().contains(link.address())));
    }
    return new Report(
        (int) context.bootId,
        sequence++,
        (int) now.uptime().toSeconds(),
        (int) (periodUs() / Pace.SECOND_US),
        context.gateway,
        now.duplicateOf(),
        now.left(),
        now.right(),
        uplink.status(),
        uplink.distance(),
        (int) Math.min(Integer.MAX_VALUE, now.airtime().toMillis()),
        now.outbox(),
        links,
        Map.of(TreeReport.EXTENSION, trees.toBytes()));
  }
}
