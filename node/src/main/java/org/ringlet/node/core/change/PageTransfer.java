package org.ringlet.node.core.change;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.airtime.Priority;
import org.ringlet.node.core.airtime.Purpose;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Outgoing;
import org.ringlet.node.core.order.Orders;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Moves pages. A node asks its next hop toward a gateway for the chains that it needs, or has been
 * asked for, and keeps what it gets. So a page crosses a link about once, and only a link that
 * leads to a target. A gateway asks the coordinator, in datagrams.
 */
final class PageTransfer implements LinkListener {
  /**
   * A node sends one page in so many beats. On LoRa a page takes four slots, so that is 6% of the
   * time at most, and leaves the channel to the readings.
   */
  private static final int SLOW_GAP_BEATS = 64;

  private static final int FAST_GAP_BEATS = 4;
  private static final int PAGES_PER_DATAGRAM = 4;
  private static final int PAGE_BYTES = Chain.PAGE_CONTENT_BYTES + Chain.HASH_BYTES;

  /** A source shares its gaps among all who ask, so it gets so many answer times for a page. */
  private static final int TIMEOUT_ANSWERS = 4;

  /** A leaf stays awake for the next page for so many slots. */
  private static final int LEAF_TIMEOUT_SLOTS = 64;

  private static final int MAX_FETCHES = 2048;
  private static final int MAX_SUBSCRIPTIONS = 4096;

  private record ChainId(ChangeKind kind, int order, int number) {
    static ChainId read(WireReader in) {
      return new ChainId(ChangeKind.read(in), in.varint(), in.varint());
    }

    WireWriter write(WireWriter out) {
      return kind.write(out).varint(order).varint(number);
    }
  }

  private record Subscriber(Neighbour neighbour, ChainId chain) {}

  private static final class Fetch {
    @Nullable Neighbour source;
    final Backoff tries = new Backoff();
    long notBeforeUs;
  }

  private final Context context;
  private final Link link;
  private final Uplink uplink;
  private final Trust trust;
  private final Orders orders;
  private final Map<ChangeKind, Change> changes;
  private final Runnable onProgress;
  private final Timers.Timer askTimer;
  private final Timers.Timer serveTimer;
  private final Map<ChainId, Fetch> fetches = new LinkedHashMap<>();

  /** The next page for each; whoever was served longest ago comes first. */
  private final Map<Subscriber, Integer> subscribers = new LinkedHashMap<>();

  private final Set<Neighbour> beingServed = new HashSet<>();
  private final Map<Pace, Long> gapEndsUs = new HashMap<>();
  private long awakeUntilUs;

  PageTransfer(
      Context context,
      Link link,
      Uplink uplink,
      Trust trust,
      Orders orders,
      Map<ChangeKind, Change> changes,
      Runnable onProgress) {
    this.context = context;
    this.link = link;
    this.uplink = uplink;
    this.trust = trust;
    this.orders = orders;
    this.changes = changes;
    this.onProgress = onProgress;
    this.askTimer = context.timers.create(this::askAll);
    this.serveTimer = context.timers.create(this::serve);
    link.listen(this);
    uplink.onWayFound(this::askSoon);
  }

  private void askSoon() {
    if (!fetches.isEmpty()) {
      askTimer.within(0);
    }
  }

  /** Whether a leaf may sleep: no page has come of late, so its host has no more for now. */
  boolean isIdle() {
    return fetches.isEmpty() || context.nowUs() >= awakeUntilUs;
  }

  void fetch(Change change, int chain) {
    fetch(new ChainId(change.notice.kind(), change.notice.number(), chain));
  }

  private void fetch(ChainId id) {
    if (!isComplete(id) && !fetches.containsKey(id) && fetches.size() < MAX_FETCHES) {
      fetches.put(id, new Fetch());
      stayAwake();
      askTimer.within(0);
    }
  }

  private void stayAwake() {
    awakeUntilUs = context.nowUs() + leafTimeoutUs(context.pace);
  }

  static long leafTimeoutUs(Pace pace) {
    return Math.max(Pace.SECOND_US, LEAF_TIMEOUT_SLOTS * pace.slotUs());
  }

  private @Nullable Change change(ChainId id) {
    Change change = changes.get(id.kind);
    return change != null && change.notice.number() == id.order ? change : null;
  }

  private @Nullable Chain chain(ChainId id) {
    Change change = change(id);
    return change == null ? null : change.chain(id.number);
  }

  private boolean isComplete(ChainId id) {
    Chain chain = chain(id);
    return chain != null && chain.isComplete();
  }

  /** Whether nothing can come of it any more: its order is replaced, or has no such part. */
  private boolean isVoid(ChainId id) {
    Change change = change(id);
    return change == null || (change.hasIndex() && chain(id) == null);
  }

  /** A notice or an index has come, or a whole order. */
  void onNews() {
    fetches.keySet().removeIf(this::isVoid);
    subscribers.keySet().removeIf(each -> isVoid(each.chain));
    askTimer.within(0);
    serveTimer.within(0);
  }

  private void askAll() {
    fetches.keySet().removeIf(this::isComplete);
    Pace pace = context.meshPace();
    long timeoutUs = TIMEOUT_ANSWERS * pace.longAnswerUs();
    fetches.forEach(
        (id, fetch) -> {
          Chain chain = chain(id);
          if (chain != null
              && context.nowUs() >= dueUs(fetch, timeoutUs)
              && ask(id, fetch, chain.held())) {
            fetch.tries.note(context.nowUs());
          }
          long leftUs = dueUs(fetch, timeoutUs) - context.nowUs();
          askTimer.within(leftUs > 0 ? leftUs : timeoutUs);
        });
  }

  private long dueUs(Fetch fetch, long timeoutUs) {
    long limitUs = Math.max(timeoutUs, context.meshPace().beaconMaxUs());
    return Math.max(fetch.notBeforeUs, fetch.tries.dueUs(1, timeoutUs, limitUs));
  }

  private boolean ask(ChainId id, Fetch fetch, int page) {
    if (context.gateway) {
      int coordinator = Objects.requireNonNull(change(id)).coordinator();
      if (coordinator != context.address) {
        orders.sendForChanges(coordinator, id.write(Type.WANT.toAnyone()).varint(page));
      }
      return true;
    }
    fetch.source = uplink.nextHop(context.address);
    if (fetch.source != null) {
      send(fetch.source, id.write(Type.WANT.toNeighbour()).varint(page));
    }
    return fetch.source != null;
  }

  void send(Neighbour to, WireWriter message) {
    link.send(to, Outgoing.control(context, Priority.BULK, Purpose.ORDER, message));
  }

  void onWant(Neighbour from, WireReader in) {
    Subscriber subscriber = new Subscriber(from, ChainId.read(in));
    int page = in.varint();
    // One who is ahead of this node will ask again.
    if (context.leaf || isVoid(subscriber.chain)) {
      return;
    }
    if (subscribers.size() >= MAX_SUBSCRIPTIONS && !subscribers.containsKey(subscriber)) {
      context.count(Counter.REFUSED_TABLE_FULL);
      return;
    }
    subscribers.put(subscriber, page);
    serveTimer.within(0);
    fetch(subscriber.chain);
  }

  void onStop(Neighbour from, WireReader in) {
    subscribers.remove(new Subscriber(from, ChainId.read(in)));
  }

  /** From another gateway. */
  void onWant(int source, WireReader in) {
    ChainId id = ChainId.read(in);
    int first = in.varint();
    Chain chain = chain(id);
    if (chain != null && first < chain.held() && link.hasSpareAirtime()) {
      WireWriter out = id.write(Type.PAGES.toAnyone()).varint(first);
      IntStream.range(first, Math.min(chain.held(), first + PAGES_PER_DATAGRAM))
          .forEach(page -> out.bytes(chain.page(page)));
      orders.sendForChanges(source, out);
    }
  }

  /** {@code from} is null for a datagram. */
  void onPages(@Nullable Neighbour from, WireReader in) {
    ChainId id = ChainId.read(in);
    int first = in.varint();
    Change change = change(id);
    Chain chain = chain(id);
    Fetch fetch = fetches.get(id);
    if (from != null && (fetch == null || !from.equals(fetch.source))) {
      send(from, id.write(Type.STOP.toNeighbour()));
    }
    if (change == null || chain == null || fetch == null || first != chain.held()) {
      return; // After a gap, the source is asked again at the timeout.
    }
    do {
      if (!change.add(id.number, in.bytes(Math.min(PAGE_BYTES, in.remaining())))) {
        trust.refuse(Counter.REFUSED_FORGED);
        return;
      }
    } while (in.remaining() > 0);
    fetch.tries.reset();
    if (from == null) {
      fetch.notBeforeUs = context.nowUs() + PAGES_PER_DATAGRAM * gapUs(context.meshPace());
      askTimer.within(0);
    } else {
      fetch.tries.note(context.nowUs());
    }
    stayAwake();
    if (chain.isComplete()) {
      fetches.remove(id);
      onNews();
    }
    serveTimer.within(0);
    onProgress.run();
  }

  static long gapUs(Pace pace) {
    return (pace.isSlow() ? SLOW_GAP_BEATS : FAST_GAP_BEATS) * pace.beatUs();
  }

  /** Sends each page that is due, one at a time to each neighbour. A leaf cannot wait for gaps. */
  private void serve() {
    subscribers
        .keySet()
        .removeIf(each -> !each.neighbour.isUp()); // Nobody is told of a leaf's end.
    for (Subscriber subscriber : List.copyOf(subscribers.keySet())) {
      Chain chain = chain(subscriber.chain);
      Integer page = subscribers.get(subscriber);
      Neighbour to = subscriber.neighbour;
      if (chain == null || page == null || page >= chain.held() || beingServed.contains(to)) {
        continue;
      }
      long gapUs = gapUs(to.pace());
      long waitUs = to.isLeaf() ? 0 : gapEndsUs.getOrDefault(to.pace(), 0L) - context.nowUs();
      if (waitUs > 0 || (to.pace().isSlow() && !link.hasSpareAirtime())) {
        serveTimer.within(waitUs > 0 ? waitUs : gapUs);
        continue;
      }
      gapEndsUs.put(to.pace(), context.nowUs() + context.jitter(gapUs));
      subscribers.remove(subscriber);
      if (page + 1 < chain.head.pages()) {
        subscribers.put(subscriber, page + 1);
      }
      beingServed.add(to);
      link.send(to, new Page(subscriber, page, chain.page(page)));
    }
  }

  @Override
  public void onDown(Neighbour neighbour) {
    for (Fetch fetch : fetches.values()) {
      if (neighbour.equals(fetch.source)) {
        fetch.source = null;
        fetch.tries.reset();
        askSoon();
      }
    }
  }

  private final class Page extends Outgoing {
    private final Subscriber subscriber;
    private final int number;
    private final byte[] bytes;

    Page(Subscriber subscriber, int number, byte[] bytes) {
      super(Priority.BULK, Purpose.ORDER, context.address, Timers.NEVER, null);
      this.subscriber = subscriber;
      this.number = number;
      this.bytes = bytes;
    }

    @Override
    protected WireWriter encode() {
      return subscriber.chain.write(Type.PAGES.toNeighbour()).varint(number).bytes(bytes);
    }

    @Override
    protected void onAcknowledged() {
      beingServed.remove(subscriber.neighbour);
      serveTimer.within(0);
    }

    @Override
    protected void onReturned(boolean mayHaveArrived) {
      beingServed.remove(subscriber.neighbour);
      subscribers.replace(subscriber, number);
      serveTimer.within(gapUs(subscriber.neighbour.pace()));
    }

    @Override
    protected void onDropped(Outcome cause) {
      onReturned(false);
    }
  }
}
