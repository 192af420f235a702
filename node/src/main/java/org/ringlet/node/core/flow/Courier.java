package org.ringlet.node.core.flow;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.api.Trace;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Ports;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.datagram.Parcel;
import org.ringlet.node.core.datagram.Post;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.route.Envelope;
import org.ringlet.node.core.route.Flow;
import org.ringlet.node.core.route.RouteCache;
import org.ringlet.node.core.route.Router;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Gets datagrams to their destination. One with a known flow just goes. Any other is sent in an
 * {@link Envelope.Type#OPEN} and kept here until the destination answers with a flow, or its time
 * is up. A relay at which a flow breaks does the same with the datagram in its hands.
 */
public final class Courier implements Router.Listener {
  private static final int MAX_HELD = 256;
  private static final int MAX_LABELS = 254;

  /** What an OPENED can say, in the order of their numbers on the air. */
  private static final Outcome[] VERDICTS = {
    Outcome.DELIVERED, Outcome.NO_LISTENER, Outcome.MAYBE_DUPLICATE
  };

  private final Context context;
  private final RouteCache cache;
  private final Router router;
  private final Post post;
  private final Flows flows;
  private final Traces traces;
  private final Map<Long, Opening> openings = new LinkedHashMap<>();
  private int held;

  public Courier(Context context, Link link, RouteCache cache, Router router, Post post) {
    this.context = context;
    this.cache = cache;
    this.router = router;
    this.post = post;
    this.flows = new Flows(context, link, cache, router, post, this::resend);
    this.traces = new Traces(context, cache, router);
    router.listen(this);
  }

  public void send(int to, Parcel parcel, boolean confirmed) {
    if (to == context.address) {
      post.deliver(parcel);
      return;
    }
    Flow flow = cache.flowTo(to);
    if (!confirmed && flow != null && !isWorthReview(flow) && flows.send(flow, parcel)) {
      return;
    }
    if (held >= MAX_HELD) {
      parcel.finish(Outcome.QUEUE_FULL);
      return;
    }
    held++;
    for (Opening opening : openings.values()) {
      if (opening.parcel.key() == parcel.key() || (opening.to == to && !confirmed)) {
        opening.behind.add(parcel);
        return;
      }
    }
    Opening opening = new Opening(to, parcel);
    openings.put(parcel.key(), opening);
    opening.attempt();
  }

  private void resend(int to, Parcel parcel) {
    send(to, parcel, false);
  }

  public void trace(int to, Consumer<Trace> result) {
    long startUs = context.nowUs();
    Consumer<Outcome> done = outcome -> result.accept(traces.describe(to, outcome, startUs));
    send(to, post.wrap(Ports.DISCARD, new byte[0], null, done), true);
  }

  private boolean isWorthReview(Flow flow) {
    if (context.nowUs() < flow.reviewAtUs
        || !(flow.improving || cache.costTo(flow.route.last()) < flow.route.cost() * 0.95)) {
      return false;
    }
    flow.reviewAtUs = context.nowUs() + context.pace.holdUs();
    return true;
  }

  @Override
  public void onArrived(Envelope envelope) {
    boolean mine = envelope.goal == context.address;
    if (envelope.type == Envelope.Type.OPEN) {
      WireReader in = envelope.body();
      Parcel parcel = Parcel.read(context, in, context.nowUs() - envelope.sentUs(), envelope.tag());
      WireWriter answer = new WireWriter().i32(parcel.origin).u24(parcel.id);
      if (mine) {
        answer.u8(Arrays.asList(VERDICTS).indexOf(post.deliver(parcel)));
        answer.varint(envelope.wayBack().cost());
      }
      router.reply(
          envelope, mine ? Envelope.Type.OPENED : Envelope.Type.DEAD_END, answer.toBytes());
    } else if (mine && envelope.type == Envelope.Type.OPENED) {
      onOpened(envelope, envelope.body());
    } else if (mine && envelope.type == Envelope.Type.DEAD_END) {
      WireReader in = envelope.body();
      Opening opening = openings.get(Parcel.key(in.address(), in.u24()));
      if (opening != null) {
        opening.onDeadEnd(envelope.isForked());
      }
    }
  }

  private void onOpened(Envelope envelope, WireReader in) {
    Opening opening = openings.get(Parcel.key(in.address(), in.u24()));
    Outcome verdict = WireReader.choice(VERDICTS, in.u8());
    int outwardCost = in.varint();
    if (opening == null || opening.to != envelope.origin()) {
      return;
    }
    Flow flow = envelope.flowBack();
    Flow former = cache.flowTo(opening.to);
    flow.improving = flow.route.cost() < outwardCost;
    if (former != null && former.route.cost() <= flow.route.cost()) {
      flow.reviewAtUs = context.nowUs() + 8 * context.pace.beaconMaxUs();
    }
    if (flow.labels.length <= MAX_LABELS) {
      cache.putFlow(flow);
    }
    traces.onWorking(flow.route);
    opening.end(verdict, true);
  }

  public void dropAll() {
    List<Opening> all = List.copyOf(openings.values());
    openings.clear();
    for (Opening opening : all) {
      opening.parcel.finish(Outcome.NODE_DOWN);
      opening.behind.forEach(parcel -> parcel.finish(Outcome.NODE_DOWN));
    }
  }

  /** One datagram's tries to open a flow, and those that wait for it. */
  private final class Opening {
    final int to;
    final Parcel parcel;
    final List<Parcel> behind = new ArrayList<>();
    private final Timers.Timer timer = context.timers.create(this::attempt);
    private int attempts;
    private int deadEnds;

    /** Whether no copy can be about but those that this opening has sent. */
    private boolean onlyCopy;

    Opening(int to, Parcel parcel) {
      this.to = to;
      this.parcel = parcel;
      this.onlyCopy = !parcel.hasLeft();
    }

    void attempt() {
      if (context.nowUs() >= parcel.deadlineUs) {
        end(deadEnds > 0 ? Outcome.UNREACHABLE : Outcome.UNCONFIRMED, false);
        return;
      }
      if (attempts == deadEnds && onlyCopy) {
        parcel.restartAge();
      }
      retryAfter(context.pace.answerUs(), attempts++ - deadEnds);
      Flow flow = cache.flowTo(to);
      byte[] body = parcel.write(new WireWriter()).toBytes();
      router.send(Envelope.Type.OPEN, to, flow == null ? null : flow.route, body, parcel.tag);
    }

    /** The ring may only be under repair, so one dead end is no verdict. */
    void onDeadEnd(boolean forked) {
      onlyCopy &= !forked;
      retryAfter(context.pace.answerUs() / 4, deadEnds++);
    }

    private void retryAfter(long baseUs, int doublings) {
      long delayUs = context.jitter(Pace.backOff(baseUs, doublings, context.pace.holdUs() / 4));
      timer.at(Math.min(parcel.deadlineUs, context.nowUs() + delayUs));
    }

    void end(Outcome outcome, boolean countedThere) {
      timer.cancel();
      openings.remove(parcel.key());
      held -= 1 + behind.size();
      for (Parcel next : behind) {
        if (countedThere || context.nowUs() < next.deadlineUs - context.pace.holdUs() / 2) {
          resend(to, next);
        } else {
          next.finish(outcome == Outcome.UNREACHABLE ? outcome : Outcome.EXPIRED);
        }
      }
      if (countedThere) {
        parcel.report(outcome);
      } else {
        parcel.finish(outcome);
      }
    }
  }
}
