package org.ringlet.node.core.leaf;

import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.NodeState;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.report.LeafReport;
import org.ringlet.node.core.report.Report;
import org.ringlet.node.core.report.TrustReport;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;

/**
 * A leaf's exchange with a gateway. It carries the leaf's report, shows the gateway the way to the
 * leaf, and is answered with whether anything waits there.
 *
 * <p>A leaf that sleeps checks in once in each wake. One that stays on does so whenever its host
 * changes, and now and then. It also shows the way to its <em>anchor</em>, the node on the ring at
 * which a search for its address ends, so that it is found without a gateway.
 */
public final class CheckIn implements LinkListener {
  /** The answer's flag: the gateway has something for the leaf, and will answer again. */
  static final int WAIT = 1;

  /** An answer is awaited so long for each transmission on the way there, and for two more. */
  private static final int BEATS_PER_TRANSMISSION = 24;

  private final Context context;
  private final Link link;
  private final Router router;
  private final Uplink uplink;
  private final Supplier<NodeState> state;
  private final Supplier<TrustReport> trust;
  private final Timers.Timer timer;
  private int sequence;
  private int unanswered;
  private boolean anchored;
  private long backAtUs = Timers.NEVER;
  private boolean released;

  public CheckIn(
      Context context,
      Link link,
      Router router,
      Uplink uplink,
      Supplier<NodeState> state,
      Supplier<TrustReport> trust) {
    this.context = context;
    this.link = link;
    this.router = router;
    this.uplink = uplink;
    this.state = state;
    this.trust = trust;
    this.timer = context.timers.create(this::send);
    link.listen(this);
    link.handle(Kind.CHECKED_IN, this::onAnswer);
    uplink.onWayFound(this::sendSoon);
    uplink.onBreak(() -> timer.within(context.jitter(uplink.pace().answerUs())));
  }

  /** Checks in for the wake, with the time at which the next one is due. */
  void announceSleep(long backInUs) {
    backAtUs = context.nowUs() + backInUs;
    sendSoon();
  }

  /** Whether a gateway knows that this leaf will sleep, and has nothing more for it. */
  boolean isReleased() {
    return released;
  }

  /** The first refusal of each kind is news; a leaf's count is lost with its power. */
  public void onRefused(Counter cause) {
    if (cause != Counter.REFUSED_STALE && context.counters.get(cause) == 1) {
      released = false;
      sendSoon();
    }
  }

  public void sendSoon() {
    anchored = false;
    unanswered = 0;
    timer.after(0);
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    if (!anchored) {
      timer.within(context.pace.slotUs());
    }
  }

  @Override
  public void onUp(Neighbour neighbour) {
    anchored = false;
  }

  @Override
  public void onDown(Neighbour neighbour) {
    sendSoon();
  }

  private void send() {
    List<Neighbour> hosts = link.neighbours();
    if (released
        || (context.sleeps && backAtUs == Timers.NEVER)
        || hosts.size() != 1
        || !hosts.get(0).isEstablished()) {
      return;
    }
    if (!context.sleeps && (!anchored || unanswered == 0)) {
      router.send(Envelope.Type.ANCHOR, context.address, null, new byte[0], null);
    }
    anchored = true;
    if (!uplink.hasWay()) {
      timer.after(context.jitter(restUs()));
      return;
    }
    NodeState now = state.get();
    long nextUs = context.sleeps ? Math.max(0, backAtUs - context.nowUs()) : restUs() * 4 / 3;
    Map<Integer, byte[]> mark =
        Map.of(
            LeafReport.EXTENSION,
            new LeafReport(context.sleeps).toBytes(),
            TrustReport.EXTENSION,
            trust.get().toBytes());
    byte[] report = Report.of(now, hosts, context.bootId, sequence++, nextUs, mark).toBytes();
    router.send(Envelope.Type.CHECK_IN, context.address, null, Envelope.VIA_GATEWAY, report, null);
    long transmissions = now.uplink().distance() / hosts.get(0).contact().unitCost() + 2L;
    long timeoutUs = transmissions * BEATS_PER_TRANSMISSION * uplink.pace().beatUs();
    timer.after(context.jitter(Pace.backOff(timeoutUs, unanswered++, restUs())));
  }

  /** As often as a ring edge is checked, since the anchor may have changed unseen. */
  private long restUs() {
    Pace pace = context.meshPace();
    return pace.tuning().ringCheckBeacons() * pace.beaconMaxUs() * 3 / 4;
  }

  private void onAnswer(Neighbour from, int flags, WireReader in, @Nullable Object tag) {
    WireReader.require(Trail.read(in).isEmpty() && sequence > 0, "not for this leaf");
    boolean wait = (in.u8() & WAIT) != 0;
    unanswered = 0;
    released |= context.sleeps && !wait;
    // The gateway's second answer may be lost, so a leaf that waits asks again.
    timer.after(context.jitter(context.sleeps ? uplink.pace().answerUs() / 4 : restUs()));
  }
}
