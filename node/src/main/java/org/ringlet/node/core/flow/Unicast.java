package org.ringlet.node.core.flow;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Trace;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.base.Tuning;
import org.ringlet.node.core.delivery.Delivery;
import org.ringlet.node.core.delivery.Packet;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Flow;
import org.ringlet.node.core.route.Route;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Gets datagrams to their destination. One with a known flow just goes. Any other is sent in an
 * {@link Envelope.Type#OPEN} and kept here until the destination answers with a flow, or its time
 * is up. A relay at which a flow breaks does the same with the datagram in its hands.
 */
public final class Unicast implements Router.Listener {
  private static final int MAX_DISCOVERIES = 256;
  private static final int MAX_LABELS = 254;

  /** A known route must be cheaper than the flow by this factor for a datagram to try it. */
  private static final double WORTHWHILE_SHARE = 0.95;

  /** After a review that found nothing, a flow rests for so many longest beacon intervals. */
  private static final int REST_BEACONS = 8;

  /** What an OPENED can say, in the order of their numbers on the air. */
  private static final Outcome[] VERDICTS = {
    Outcome.DELIVERED, Outcome.NO_LISTENER, Outcome.MAYBE_DUPLICATE, Outcome.EXPIRED
  };

  /** What datagrams wait for while another finds their flow. */
  private record FlowTo(int address) {}

  private final Context context;
  private final Link link;
  private final RouteCache cache;
  private final Router router;
  private final Delivery delivery;
  private final Flows flows;
  private final Traces traces;
  private final Map<Long, Discovery> discoveries = new LinkedHashMap<>();

  public Unicast(Context context, Link link, RouteCache cache, Router router, Delivery delivery) {
    this.context = context;
    this.link = link;
    this.cache = cache;
    this.router = router;
    this.delivery = delivery;
    this.flows = new Flows(context, link, cache, router, delivery, this::resend);
    this.traces = new Traces(context, cache, router);
    router.listen(this);
  }

  /** The mesh's slowest, unless the destination is known to lie behind fast links only. */
  public Pace paceTo(int address) {
    Pace fastest = link.fastestPace();
    if (fastest.isSlow() || !context.meshPace().isSlow()) {
      return context.meshPace();
    }
    Flow flow = cache.flowTo(address);
    Route route = flow != null ? flow.route : cache.routeTo(address);
    int slowCost = Neighbour.COST_UNIT * Tuning.SLOW.costFactor();
    return route != null && route.costliestLink() < slowCost ? fastest : context.meshPace();
  }

  public void send(int to, Packet packet, boolean confirmed) {
    if (to == context.address) {
      delivery.deliver(packet);
      return;
    }
    Flow flow = cache.flowTo(to);
    Discovery running = confirmed ? null : discoveryOf(to, any -> true);
    if (!confirmed
        && flow != null
        && (running != null || !isWorthReview(flow))
        && flows.send(flow, packet)) {
      return;
    }
    if (discoveries.containsKey(packet.key())) {
      context.count(Counter.DUPLICATES_SUPPRESSED); // A second copy has come to the same break.
    } else if (running != null) {
      delivery.waiting.hold(
          packet, new FlowTo(to), () -> resend(to, packet), running::causeOfWaiting);
    } else if (discoveries.size() >= MAX_DISCOVERIES) {
      packet.finish(Outcome.QUEUE_FULL);
    } else {
      Discovery discovery = new Discovery(to, packet);
      discoveries.put(packet.key(), discovery);
      discovery.attempt();
    }
  }

  private @Nullable Discovery discoveryOf(int to, Predicate<Discovery> test) {
    for (Discovery discovery : discoveries.values()) {
      if (discovery.to == to && test.test(discovery)) {
        return discovery;
      }
    }
    return null;
  }

  private void resend(int to, Packet packet) {
    send(to, packet, false);
  }

  public void trace(int to, Consumer<Trace> result) {
    long startUs = context.nowUs();
    Consumer<Outcome> done = outcome -> result.accept(traces.describe(to, outcome, startUs));
    delivery.send(
        new Delivery.Request(Ports.DISCARD, new byte[0], paceTo(to).lifetimeUs(), null, done),
        packet -> send(to, packet, true));
  }

  private boolean isWorthReview(Flow flow) {
    if (context.nowUs() < flow.reviewAtUs
        || !(flow.improving
            || cache.costTo(flow.route.last()) < flow.route.cost() * WORTHWHILE_SHARE)) {
      return false;
    }
    flow.reviewAtUs = context.nowUs() + context.meshPace().lifetimeUs();
    return true;
  }

  @Override
  public void onArrived(Envelope envelope) {
    boolean mine = envelope.goal == context.address;
    if (envelope.type == Envelope.Type.OPEN) {
      WireReader in = envelope.body();
      Packet packet = Packet.read(context, in, context.nowUs() - envelope.sentUs(), envelope.tag());
      WireWriter answer = new WireWriter().i32(packet.origin()).u24(packet.id);
      if (mine) {
        packet.doubtAge(envelope.wayBack().hops());
        answer.u8(Arrays.asList(VERDICTS).indexOf(delivery.deliver(packet)));
        answer.varint(envelope.wayBack().cost());
      }
      router.reply(
          envelope, mine ? Envelope.Type.OPENED : Envelope.Type.DEAD_END, answer.toBytes());
    } else if (mine && envelope.type == Envelope.Type.OPENED) {
      onOpened(envelope, envelope.body());
    } else if (mine && envelope.type == Envelope.Type.DEAD_END) {
      WireReader in = envelope.body();
      Discovery discovery = discoveries.get(Packet.key(in.address(), in.u24()));
      if (discovery != null) {
        discovery.onDeadEnd(envelope.has(Envelope.FORKED));
      }
    }
  }

  private void onOpened(Envelope envelope, WireReader in) {
    Discovery discovery = discoveries.get(Packet.key(in.address(), in.u24()));
    Outcome verdict = WireReader.choice(VERDICTS, in.u8());
    int outwardCost = in.varint();
    if (discovery == null || discovery.to != envelope.origin()) {
      return;
    }
    Flow flow = envelope.flowBack();
    Flow former = cache.flowTo(discovery.to);
    // Where sessions are few, a flow that is used again looks for links that have none yet.
    boolean mayCutCorners =
        envelope.has(Envelope.SHORTCUT_COMING)
            || (former == null
                && flow.route.hops() > 1
                && context.meshPace().isSlow()
                && !context.gateway);
    flow.improving = mayCutCorners || flow.route.cost() < outwardCost;
    if (!mayCutCorners && former != null && former.route.cost() <= flow.route.cost()) {
      flow.reviewAtUs = context.nowUs() + REST_BEACONS * context.meshPace().beaconMaxUs();
    } else if (former != null && mayCutCorners) {
      flow.reviewAtUs = context.nowUs() + context.meshPace().answerUs();
    }
    if (flow.labels.length <= MAX_LABELS) {
      cache.putFlow(flow);
    }
    traces.onWorking(flow.route);
    discovery.end();
    discovery.packet.report(verdict);
  }

  /**
   * Own datagrams are ended by {@link Delivery}; this is for those taken over from a broken flow.
   */
  public void dropAll() {
    List<Discovery> all = List.copyOf(discoveries.values());
    discoveries.clear();
    all.forEach(discovery -> discovery.packet.finish(Outcome.NODE_DOWN));
  }

  /** One datagram's tries to open a flow. */
  private final class Discovery {
    final int to;
    final Packet packet;
    private final Timers.Timer timer = context.timers.create(this::attempt);
    private int attempts;
    private int deadEnds;

    /** Whether it has timed out and been sent again, or would have been but for another such. */
    private boolean repeating;

    private boolean awaitingTurn;

    /** Whether no copy can be about but those that this discovery has sent. */
    private boolean onlyCopy;

    Discovery(int to, Packet packet) {
      this.to = to;
      this.packet = packet;
      this.onlyCopy = !packet.hasLeft();
    }

    Outcome causeOfWaiting() {
      return deadEnds > 0 ? Outcome.UNREACHABLE : Outcome.EXPIRED;
    }

    void attempt() {
      if (context.nowUs() >= packet.deadlineUs()) {
        end();
        packet.finish(deadEnds > 0 ? Outcome.UNREACHABLE : Outcome.UNCONFIRMED);
        return;
      }
      if (attempts == deadEnds && onlyCopy) {
        packet.restartAge();
      } else if (attempts > deadEnds && !takeTurn()) {
        timer.at(packet.deadlineUs());
        return;
      }
      Pace pace = paceTo(to);
      Flow flow = cache.flowTo(to);
      // On a slow radio the gateway's cache saves most of a search. Every other try does without.
      boolean viaGateway = flow == null && pace.isSlow() && attempts % 2 == 0;
      int options =
          (viaGateway ? Envelope.VIA_GATEWAY : 0) | (flow != null ? Envelope.BUSY_FLOW : 0);
      retryAfter(pace.answerUs(), attempts++ - deadEnds);
      byte[] body = packet.write(new WireWriter()).toBytes();
      router.send(
          Envelope.Type.OPEN, to, flow == null ? null : flow.route, options, body, packet.tag());
    }

    /**
     * Only one datagram for each destination is repeated at a time. Timeouts may come from a jam,
     * and if all in it were repeated it would never clear.
     */
    private boolean takeTurn() {
      awaitingTurn = !repeating && discoveryOf(to, other -> other.repeating) != null;
      repeating = !awaitingTurn;
      return repeating;
    }

    /** The ring may only be under repair, so one dead end is no verdict. */
    void onDeadEnd(boolean forked) {
      onlyCopy &= !forked;
      retryAfter(paceTo(to).answerUs() / 4, deadEnds++);
    }

    private void retryAfter(long baseUs, int doublings) {
      long delayUs = context.jitter(Pace.backOff(baseUs, doublings, packet.lifetimeUs() / 4));
      timer.at(Math.min(packet.deadlineUs(), context.nowUs() + delayUs));
    }

    void end() {
      timer.cancel();
      discoveries.remove(packet.key());
      Discovery next = repeating ? discoveryOf(to, other -> other.awaitingTurn) : null;
      if (next != null) {
        next.timer.after(0);
      }
      delivery.waiting.release(new FlowTo(to));
    }
  }
}
