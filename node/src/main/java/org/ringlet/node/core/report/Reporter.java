package org.ringlet.node.core.report;

import java.util.HashMap;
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
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.uplink.Uplink;

/**
 * Sends a node's report to a gateway when its neighbours, ring or uplink have changed, and rarely
 * otherwise. Changes are gathered for a while, and for longer the more reports there have been of
 * late, so that an unsettled mesh is not also flooded with news of it.
 */
public final class Reporter implements LinkListener {
  /** Even a first report lets readings go first, for up to so many times the time to settle. */
  private static final int FIRST_DEFERRAL_SETTLINGS = 4;

  /** What is worth a report when it changes. The signal is not, since it changes all the time. */
  private record Summary(
      Map<Address, Integer> costs,
      Optional<Address> left,
      Optional<Address> right,
      NodeState.Uplink uplink,
      TreeReport trees,
      TrustReport trust) {}

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final Supplier<NodeState> state;
  private final Supplier<TrustReport> trust;
  private final BiConsumer<byte[], Consumer<Outcome>> sender;
  private final Timers.Timer timer;
  private @Nullable Summary reported;
  private long reportedUs;
  private double recentReports;
  private int sequence;

  /** Since when a report has been waiting for spare airtime. */
  private long deferredUs = Timers.NEVER;

  /** Someone waits for the next report, so it does not. */
  private boolean urgent;

  public Reporter(
      Context context,
      Link link,
      Uplink uplink,
      Supplier<NodeState> state,
      Supplier<TrustReport> trust,
      BiConsumer<byte[], Consumer<Outcome>> sender) {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.state = state;
    this.trust = trust;
    this.sender = sender;
    this.timer = context.timers.create(this::onTimer);
    uplink.onWayFound(this::onWayFound);
    if (context.gateway) {
      onWayFound();
    }
  }

  private long periodUs() {
    Pace pace = uplink.pace();
    return pace.tuning().reportBeacons() * pace.beaconMaxUs();
  }

  /** One report is forgiven for each longest beacon interval. */
  private double recentReports() {
    double forgiven = (context.nowUs() - reportedUs) / (double) uplink.pace().beaconMaxUs();
    return Math.max(0, recentReports - forgiven);
  }

  private void reportWithin(long gatherUs) {
    timer.within(context.jitter(Pace.backOff(gatherUs, (int) recentReports(), periodUs() / 4)));
  }

  private long promptUs() {
    Pace pace = uplink.pace();
    return pace.isSlow() ? pace.answerUs() / 4 : pace.lifetimeUs() / 16;
  }

  private void onWayFound() {
    if (reported == null) {
      long meanUs = Math.max(promptUs(), context.gateway ? 0 : uplink.pace().settleUs());
      timer.within(meanUs / 2 + context.random.nextLong(meanUs));
    }
  }

  /** Costs, distances, successors or trees have changed. Where airtime is scarce, that can wait. */
  public void onDetail() {
    reportWithin(uplink.pace().isSlow() ? periodUs() / 2 : promptUs());
  }

  /** Neighbours, ring, groups or keys have changed. */
  public void onChange() {
    Pace pace = uplink.pace();
    reportWithin(
        pace.isSlow() && !context.gateway ? pace.beaconMaxUs() + 2 * pace.settleUs() : promptUs());
  }

  /** A gateway has asked. */
  public void onRequest() {
    reported = null;
    onUrgentChange();
  }

  /** The first refusal of each kind is news. A stale message is normal after a restart. */
  public void onRefused(Counter cause) {
    if (cause == Counter.REFUSED_STALE) {
      onDetail();
    } else if (context.counters.get(cause) == 1) {
      onUrgentChange();
    } else {
      onChange();
    }
  }

  private void onUrgentChange() {
    urgent = true;
    reportWithin(promptUs());
  }

  @Override
  public void onUp(Neighbour neighbour) {
    onChange();
  }

  /** A neighbour that has fallen silent may be a dead relay, which the operator wants to see. */
  @Override
  public void onDown(Neighbour neighbour) {
    if (neighbour.contact().wasLost()) {
      onUrgentChange();
    } else {
      onChange();
    }
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    onDetail();
  }

  private void onTimer() {
    if (!uplink.hasWay()) {
      reported = null; // The next successor sets the timer again.
      return;
    }
    deferredUs = Math.min(deferredUs, context.nowUs());
    Pace pace = uplink.pace();
    // News of a change can wait for the next report that is due anyway.
    long dueUs =
        Math.max(
            deferredUs
                + Math.max(pace.beaconMaxUs() / 2, FIRST_DEFERRAL_SETTLINGS * pace.settleUs()),
            reported == null ? 0 : reportedUs + periodUs() * 3 / 4);
    if (!urgent && uplink.isUnderPressure() && context.nowUs() < dueUs) {
      timer.after(context.jitter(pace.answerUs()));
      return;
    }
    deferredUs = Timers.NEVER;
    urgent = false;
    NodeState now = state.get();
    TreeReport trees = TreeReport.of(now);
    Summary summary = summaryOf(now, trees, trust.get());
    if (!summary.equals(reported) || context.nowUs() - reportedUs >= periodUs() / 2) {
      recentReports = recentReports() + 1;
      reportedUs = context.nowUs();
      reported = summary;
      Map<Integer, byte[]> extensions =
          Map.of(
              TreeReport.EXTENSION,
              trees.toBytes(),
              TrustReport.EXTENSION,
              summary.trust.toBytes());
      Report report =
          Report.of(now, link.neighbours(), context.bootId, sequence++, periodUs(), extensions);
      sender.accept(report.toBytes(), this::onOutcome);
    }
    // Even the longest jitter and deferral keep within the period that the report promises.
    timer.within(reportedUs + context.jitter(periodUs() * 3 / 4) - context.nowUs());
  }

  private void onOutcome(Outcome outcome) {
    if (outcome.isDrop()) {
      reported = null;
      reportWithin(Math.max(promptUs(), uplink.pace().settleUs()));
    }
  }

  private static Summary summaryOf(NodeState now, TreeReport trees, TrustReport trust) {
    Map<Address, Integer> costs = new HashMap<>();
    now.neighbours().forEach(link -> costs.put(link.address(), link.cost()));
    return new Summary(costs, now.left(), now.right(), now.uplink(), trees, trust);
  }
}
