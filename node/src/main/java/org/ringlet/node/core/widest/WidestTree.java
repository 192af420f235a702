package org.ringlet.node.core.widest;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Noise;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Advertiser;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Sections;
import org.ringlet.node.core.paths.RootRole;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Keeps a spanning tree in which every node's path to the root has the greatest bottleneck.
 *
 * <p>Parent and child talk by messages. Beacons only make offers, which may be stale, so a parent
 * is changed by request and grant: the grantor rechecks flow and timestamp and registers the child
 * in the same step, and the child's own variables stand still until it has the answer.
 *
 * <p>A node is <em>flow clean</em> when every child has echoed the epoch that began when its
 * position last got worse. All its descendants then stand worse than it does, so a neighbour that
 * offers better is none of them. It is <em>timestamp clean</em> when they all have its timestamp;
 * only then does the root make the next, so whoever lags a neighbour by two hangs on no root, and
 * lets go.
 */
public final class WidestTree implements Advertiser, LinkListener {
  /** In the order of their numbers on the air. */
  private enum Step {
    /** Parent to child. */
    DOWN,
    /** Child to parent: for which epoch and timestamp its subtree is clean. */
    UP,
    REQUEST,
    /** "You are not my child", with the sender's position. */
    DENY,
    LEAVE,
    /**
     * The answers to a request. A DOWN or DENY from an earlier time as its child must not pass for
     * one.
     */
    GRANT,
    REFUSE
  }

  private static final Step[] STEPS = Step.values();
  private static final int WAVE_BEACONS = 12;
  private static final int UNCLEAN = 0;

  /**
   * On a slow radio the tree waits for its first use, but no longer than so many beacon intervals.
   */
  private static final int DORMANT_BEACONS = 4;

  /** A request that has had no answer for so many was never sent, or its answer was garbled. */
  private static final int REQUEST_BEACONS = 4;

  /**
   * What a child reports; {@code wanted} is the paper's maxts, the highest heard in its subtree.
   */
  private record Cleanness(int epoch, int timestamp, int wanted) {}

  private final Context context;
  private final Link link;
  private final RootRole role;
  private final ToLongFunction<Neighbour> freeBps;
  private final Runnable onChange;
  private final Map<Neighbour, Position> offers = new LinkedHashMap<>();
  private final Map<Neighbour, Cleanness> children = new LinkedHashMap<>();
  private final Timers.Timer seeker;
  private final Timers.Timer nextWave;

  private Position position = Position.detached(0);
  private int epoch = 1;
  private int wanted;
  private @Nullable Neighbour parent;
  private Position parentPosition = position;
  private int parentEpoch;
  private long parentHeardUs;
  private @Nullable Cleanness reported;
  private @Nullable Neighbour requested;
  private long requestedUs;
  private int denials;
  private boolean awake;

  /** {@code onChange} runs when the parent or the flow has changed. */
  public WidestTree(
      Context context,
      Link link,
      RootRole role,
      ToLongFunction<Neighbour> freeBps,
      Runnable onChange) {
    this.context = context;
    this.link = link;
    this.role = role;
    this.freeBps = freeBps;
    this.onChange = onChange;
    this.seeker = context.timers.create(this::request);
    this.nextWave = context.timers.create(this::evaluate);
    if (context.leaf) {
      return; // It never hears of a neighbour, so it stays out of the tree.
    }
    link.advertise(this);
    link.listen(this);
    link.handle(
        Kind.WIDEST, (from, step, in, tag) -> onMessage(from, WireReader.choice(STEPS, step), in));
    role.listen(this::evaluate);
    role.waitWhile(() -> parent() != null);
    awake = !context.pace.isSlow();
    if (!awake) {
      context
          .timers
          .create(this::wake)
          .after(
              DORMANT_BEACONS * Math.max(context.pace.beaconMaxUs(), 2 * context.pace.settleUs()));
    }
  }

  /** Starts to build the tree. The node's section then appears in its beacons, and wakes others. */
  public void wake() {
    if (!awake && !context.leaf) {
      awake = true;
      link.announce();
      evaluate();
    }
  }

  public boolean isAwake() {
    return awake;
  }

  public boolean isRoot() {
    return position.hops() == 0;
  }

  public @Nullable Neighbour parent() {
    return position.isAttached() ? parent : null;
  }

  public long flowBps() {
    return position.flowBps();
  }

  @Override
  public int section() {
    return Sections.WIDEST_TREE;
  }

  @Override
  public boolean isEssential() {
    return false;
  }

  @Override
  public void writeSection(WireWriter out) {
    if (awake) {
      position.write(out);
    }
  }

  @Override
  public void readSection(Neighbour from, WireReader in, int mark) {
    Position offer = Position.read(in);
    wake();
    if (!offer.equals(offers.put(from, offer))) {
      evaluate();
    }
  }

  @Override
  public void onChanged(Neighbour neighbour) {
    evaluate();
  }

  @Override
  public void onDown(Neighbour neighbour) {
    offers.remove(neighbour);
    children.remove(neighbour);
    requested = neighbour.equals(requested) ? null : requested;
    parent = neighbour.equals(parent) ? null : parent;
    evaluate();
  }

  /** Messages are not lost within a session, so all this is for recovery from corruption. */
  @Override
  public void onRecheck() {
    if (context.nowUs() - requestedUs > REQUEST_BEACONS * context.pace.beaconMaxUs()) {
      requested = null;
    }
    if (context.nowUs() - parentHeardUs > context.pace.beaconMaxUs() / 2) {
      children.forEach(
          (child, report) -> {
            if (!position.isAttached() || !isClean(report)) {
              sendDown(child);
            }
          });
      if (!position.isAttached()) {
        leaveParent(); // In a planted cycle, each would wait for the other to leave first.
      }
    }
    if (parent != null && context.nowUs() - parentHeardUs > 2 * wavePeriodUs()) {
      parentHeardUs = context.nowUs();
      send(parent, Step.UP, new WireWriter().varint(UNCLEAN).varint(0).varint(wanted));
      reported = null;
    }
    evaluate();
  }

  private long wavePeriodUs() {
    return WAVE_BEACONS * context.meshPace().beaconMaxUs();
  }

  private void onMessage(Neighbour from, Step step, WireReader in) {
    switch (step) {
      case DOWN, GRANT -> onParentState(from, step == Step.GRANT, Position.read(in), in.varint());
      case UP -> {
        Cleanness report = new Cleanness(in.varint(), in.varint(), in.varint());
        wanted = Math.max(wanted, Math.min(report.wanted, Position.LAST_TIMESTAMP));
        if (children.replace(from, report) == null) {
          send(from, Step.DENY, position.write(new WireWriter()));
        }
      }
      case REQUEST -> onRequest(from, Position.read(in), in.varint());
      case DENY, REFUSE -> {
        offers.put(from, Position.read(in));
        if (step == Step.REFUSE && from.equals(requested)) {
          requested = null;
          denials++;
        } else if (step == Step.DENY && from.equals(parent)) {
          parent = null;
        }
      }
      case LEAVE -> children.remove(from);
    }
    evaluate();
  }

  private void onRequest(Neighbour from, Position its, int capacityBps) {
    Position offer = position.through(capacityBps);
    boolean grants =
        offer.isAttached()
            && !from.equals(parent)
            && (its.isAttached()
                ? offer.isBetterThan(its) && its.timestamp() == position.timestamp()
                : its.timestamp() <= position.timestamp());
    if (grants) {
      // All below it stand worse than it does, and so worse than this node.
      children.put(from, new Cleanness(epoch, position.timestamp(), 0));
      send(from, Step.GRANT, position.write(new WireWriter()).varint(epoch));
    } else {
      wanted = Math.max(wanted, its.timestamp());
      send(from, Step.REFUSE, position.write(new WireWriter()));
    }
  }

  private void onParentState(Neighbour from, boolean granted, Position its, int itsEpoch) {
    if (granted && from.equals(requested)) {
      requested = null;
      denials = 0;
      if (!from.equals(parent)) {
        leaveParent();
      }
      parent = from;
      // The grant stands for a clean report, but the new parent has yet to hear of a higher
      // timestamp.
      reported = new Cleanness(itsEpoch, its.timestamp(), Math.min(wanted, its.timestamp()));
      onChange.run();
    } else if (!from.equals(parent)) {
      if (!from.equals(requested)) { // Or it would undo the request.
        send(from, Step.LEAVE, new WireWriter());
      }
      return;
    } else {
      reported = null;
    }
    offers.put(from, its);
    parentPosition = its;
    parentEpoch = itsEpoch;
    parentHeardUs = context.nowUs();
  }

  private void leaveParent() {
    if (parent != null) {
      send(parent, Step.LEAVE, new WireWriter());
      parent = null;
    }
  }

  /** Applies whatever actions are enabled. */
  public void evaluate() {
    if (requested != null || !awake) {
      return;
    }
    int highest = offers.values().stream().mapToInt(Position::timestamp).max().orElse(0);
    moveTo(role.isRoot() ? asRoot(highest) : asChild(highest));
    if (isRoot() || (!position.isAttached() && children.isEmpty())) {
      // Leaving last lets the parent know that nothing below it is attached any more.
      leaveParent();
    }
    report();
    if (!seeker.isSet() && bestOffer() != null) {
      Pace pace = context.pace;
      seeker.after(
          context.jitter(Pace.backOff(4 * pace.beaconMinUs(), denials, pace.beaconMaxUs())));
    }
  }

  private Position asRoot(int highest) {
    int timestamp = Math.max(position.timestamp(), Math.max(highest, wanted));
    if (!nextWave.isSet() && isClean()) {
      timestamp += isRoot() ? 1 : 0;
      nextWave.after(context.jitter(wavePeriodUs()));
    }
    return new Position(Position.ROOT_FLOW, 0, Math.min(timestamp, Position.LAST_TIMESTAMP));
  }

  private Position asChild(int highest) {
    int timestamp = Math.max(position.timestamp(), parent == null ? 0 : parentPosition.timestamp());
    if (highest >= timestamp + 2 && parent != null) {
      parentPosition = Position.detached(highest);
      return parentPosition;
    }
    Position next =
        parent == null ? Position.detached(0) : parentPosition.through(freeBps.applyAsLong(parent));
    return new Position(next.flowBps(), next.hops(), timestamp);
  }

  private void moveTo(Position next) {
    Position former = position;
    if (next.equals(former)) {
      return;
    }
    position = next;
    if (former.isBetterThan(next)) {
      epoch = epoch % Integer.MAX_VALUE + 1;
    }
    children.keySet().forEach(this::sendDown);
    if (next.flowBps() != former.flowBps() || next.isAttached() != former.isAttached()) {
      if (next.isAttached() && !former.isAttached()) {
        link.announce(); // Those beyond wait for this offer.
      } else {
        link.announceSoon();
      }
      onChange.run();
    }
  }

  private boolean isClean(Cleanness report) {
    return report.epoch == epoch && report.timestamp >= position.timestamp();
  }

  private boolean isClean() {
    return children.values().stream().allMatch(this::isClean);
  }

  private void report() {
    if (parent == null || !position.isAttached()) {
      return;
    }
    boolean clean = isClean();
    Cleanness now =
        new Cleanness(clean ? parentEpoch : UNCLEAN, clean ? position.timestamp() : 0, wanted);
    boolean raises =
        wanted > position.timestamp() && (reported == null || wanted > reported.wanted);
    if (raises || (clean && !now.equals(reported))) {
      reported = now;
      send(
          parent, Step.UP, new WireWriter().varint(now.epoch).varint(now.timestamp).varint(wanted));
    }
  }

  private @Nullable Neighbour bestOffer() {
    if (role.isRoot()
        || (position.isAttached() ? !isClean() : !children.isEmpty() || parent != null)) {
      return null;
    }
    Neighbour best = null;
    // Where airtime is scarce, a hop less is not worth a change.
    boolean flowOnly = context.pace.isSlow() && position.isAttached();
    Position bar = flowOnly ? new Position(position.flowBps(), 0, 0) : position;
    for (Map.Entry<Neighbour, Position> entry : offers.entrySet()) {
      Neighbour neighbour = entry.getKey();
      Position offer = entry.getValue().through(freeBps.applyAsLong(neighbour));
      if (offer.isBetterThan(bar)
          && !neighbour.equals(parent)
          && !children.containsKey(neighbour)) {
        best = neighbour;
        bar = offer;
      }
    }
    return best;
  }

  private void request() {
    Neighbour best = requested == null ? bestOffer() : null;
    if (best != null) {
      requested = best;
      requestedUs = context.nowUs();
      send(best, Step.REQUEST, position.write(new WireWriter()).varint(freeBps.applyAsLong(best)));
    }
  }

  private void sendDown(Neighbour child) {
    send(child, Step.DOWN, position.write(new WireWriter()).varint(epoch));
  }

  private void send(Neighbour to, Step step, WireWriter body) {
    link.sendWhileUp(
        to, Priority.BACKGROUND, Kind.WIDEST.begin(step.ordinal()).bytes(body.toBytes()));
  }

  public void corrupt(Noise noise) {
    position = randomPosition(noise);
    parentPosition = randomPosition(noise);
    parent = noise.oneOrNone(link.neighbours());
    requested = noise.flip() ? requested : noise.oneOrNone(link.neighbours());
    requestedUs = context.nowUs();
    denials = noise.upTo(20);
    epoch = 1 + noise.upTo(1000);
    parentEpoch = noise.upTo(1000);
    wanted = randomTimestamp(noise);
    reported = randomCleanness(noise);
    offers.replaceAll((neighbour, offer) -> randomPosition(noise));
    children.clear();
    link.neighbours().stream()
        .filter(neighbour -> noise.flip())
        .forEach(neighbour -> children.put(neighbour, randomCleanness(noise)));
  }

  private static Position randomPosition(Noise noise) {
    return new Position(noise.upTo(1 << 24), noise.upTo(Position.DETACHED), randomTimestamp(noise));
  }

  private static Cleanness randomCleanness(Noise noise) {
    return new Cleanness(noise.upTo(1000), randomTimestamp(noise), 0);
  }

  private static int randomTimestamp(Noise noise) {
    return Math.min(noise.timestamp(), Position.LAST_TIMESTAMP);
  }
}
