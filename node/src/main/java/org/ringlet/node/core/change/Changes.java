package org.ringlet.node.core.change;

import java.io.IOException;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Advertiser;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.link.LinkListener;
import org.ringlet.node.core.link.Neighbour;
import org.ringlet.node.core.link.Sections;
import org.ringlet.node.core.link.Trail;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.order.Orders;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.uplink.Uplink;
import org.ringlet.node.core.wire.Kind;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The latest order of each kind. Beacons carry their numbers, and a node whose neighbour is ahead
 * asks it for the signed notice. So an order also reaches whoever was off or asleep.
 */
public final class Changes implements Advertiser, LinkListener, Orders.ForChanges {
  /** On the gateway at which an order was applied: each target's status. */
  public record Progress(
      ChangeKind kind,
      int number,
      int bytes,
      Map<Address, InstallStatus> nodes,
      Move.Progress move) {}

  private static final long SLOTS_PER_PAGE = 5;
  private static final ChangeKind[] KINDS = ChangeKind.values();

  private final Context context;
  private final Link link;
  private final Trust trust;
  private final Orders orders;
  private final Map<ChangeKind, Journal> journals = new EnumMap<>(ChangeKind.class);
  private final Map<ChangeKind, Change> changes = new EnumMap<>(ChangeKind.class);
  private final Map<ChangeKind, Installation> installations = new EnumMap<>(ChangeKind.class);
  private final PageTransfer transfer;
  private final StatusCollector collector;
  private final MoveCoordinator moves;
  private final Timers.Timer askTimer;
  private final Backoff questions = new Backoff();

  /** The {@link Change#version}s of each neighbour that is ahead in some kind. */
  private final Map<Neighbour, List<Integer>> ahead = new LinkedHashMap<>();

  /** A signature is slow to check, so a notice that was not asked for waits after a false one. */
  private final Set<Map.Entry<Neighbour, ChangeKind>> asked = new HashSet<>();

  private long distrustUntilUs;

  /** Throws {@link IOException} if what is stored cannot be read. */
  public Changes(
      Context context,
      Link link,
      Uplink uplink,
      Trust trust,
      Orders orders,
      Storage storage,
      Supplier<Installer> installer)
      throws IOException {
    this.context = context;
    this.link = link;
    this.trust = trust;
    this.orders = orders;
    this.transfer =
        new PageTransfer(
            context,
            link,
            uplink,
            trust,
            orders,
            changes,
            () -> installations.values().forEach(Installation::onProgress));
    this.moves = new MoveCoordinator(context, trust, this::announce);
    this.collector = new StatusCollector(context, link, trust, orders, changes, moves::onNews);
    this.askTimer = context.timers.create(this::ask);
    if (!trust.canProve()) {
      return; // It could check no signature.
    }
    for (ChangeKind kind : KINDS) {
      Journal journal = Change.journal(kind, storage, context.counters);
      journals.put(kind, journal);
      installations.put(
          kind, new Installation(context, link, uplink, trust, orders, transfer, installer));
      Change stored = Change.restore(journal, context);
      if (stored != null && stored.notice.kind() == kind) {
        hold(stored);
      }
    }
    link.advertise(this);
    link.listen(this);
    link.handle(Kind.CHANGE, this::onMessage);
    orders.carry(this);
  }

  private Installation installation(ChangeKind kind) {
    return Objects.requireNonNull(installations.get(kind));
  }

  private void hold(Change change) {
    changes.put(change.notice.kind(), change);
    installation(change.notice.kind()).follow(change);
    transfer.onNews();
    moves.onNews(change);
    onVersionChanged(change);
  }

  private void onVersionChanged(Change change) {
    ahead.values().removeIf(versions -> !isAhead(versions));
    questions.reset();
    if (!change.statuses.isEmpty()) {
      collector.onApplied();
    }
  }

  private void announce(Change change, Move.Signal signal) {
    change.move.take(signal, context.nowUs());
    change.storeMove();
    installation(change.notice.kind()).onProgress();
    onVersionChanged(change);
    link.announce();
  }

  private Change begin(Notice notice, int coordinator) {
    Change change =
        new Change(
            notice, coordinator, Objects.requireNonNull(journals.get(notice.kind())), context);
    Change before = changes.get(notice.kind());
    if (before != null) {
      change.inherit(before);
    }
    return change;
  }

  private int number(ChangeKind kind) {
    Change change = changes.get(kind);
    return change == null ? 0 : change.notice.number();
  }

  private int version(ChangeKind kind) {
    Change change = changes.get(kind);
    return change == null ? 0 : change.version();
  }

  private byte[] ownerKey() {
    return trust.keys().identity().certificates().get().ownerKey();
  }

  /**
   * On a gateway with an identity: starts an order, or goes on with it.
   *
   * @param force take it over from the gateway at which it was applied, and risk leaving nodes
   *     behind on another channel
   * @throws IllegalArgumentException with a reason for the user, if it is refused
   */
  public void apply(byte[] bytes, boolean force) throws IOException {
    ChangeFile file = OrderFile.open(bytes, ownerKey(), ChangeFile::read);
    Notice notice = file.notice;
    Change held = changes.get(notice.kind());
    boolean same = isHeld(notice);
    requireAcceptable(notice, force);
    Change change = held != null && same ? held : begin(notice, context.address);
    change.setCoordinator(context.address);
    change.fill(file, force);
    change.storeAll();
    hold(change);
    link.announce();
    if (same) {
      // The others may still take another gateway for the coordinator.
      installation(notice.kind()).onReminded();
      file.members.stream()
          .filter(member -> Addresses.isOfGateway(member) && member != context.address)
          .forEach(gateway -> orders.sendForChanges(gateway, change.offer(Type.NOTICE.toAnyone())));
    }
  }

  private boolean isHeld(Notice notice) {
    Change held = changes.get(notice.kind());
    return held != null
        && held.notice.number() == notice.number()
        && held.notice.index().equals(notice.index());
  }

  private void requireAcceptable(Notice notice, boolean force) {
    Change held = changes.get(notice.kind());
    boolean same = isHeld(notice);
    if (!same && notice.number() <= number(notice.kind())) {
      throw new IllegalArgumentException(
          "this is %s order %d, and the gateway has had %s"
              .formatted(
                  notice.kind().label(),
                  notice.number(),
                  notice.number() < number(notice.kind())
                      ? "order " + number(notice.kind())
                      : "another with that number"));
    }
    if (held != null && same && held.coordinator() != context.address && !force) {
      throw new IllegalArgumentException(
          "this order was applied at gateway %s; watch it there, or give --force if that one is lost"
              .formatted(new Address(held.coordinator())));
    }
    if (held != null && !same && !force && isStillMoving(held)) {
      throw new IllegalArgumentException(
          "some nodes have not confirmed the new channel of order %d, and this order would leave them on the old one; wait for them, or give --force"
              .formatted(held.notice.number()));
    }
  }

  private boolean isStillMoving(Change change) {
    return change.move.step() == Move.Step.CONFIRMED
        && change.statuses.keySet().stream().anyMatch(member -> collector.isOwedBy(change, member));
  }

  /**
   * What {@link #apply} would start. Nothing is stored or sent.
   *
   * @throws IllegalArgumentException with a reason for the user, if it would be refused
   */
  public Progress preview(byte[] bytes) {
    ChangeFile file = OrderFile.open(bytes, ownerKey(), ChangeFile::read);
    requireAcceptable(file.notice, false);
    Journal unused = Objects.requireNonNull(journals.get(file.notice.kind()));
    Change draft = new Change(file.notice, context.address, unused, context);
    draft.fill(file, false);
    return progressOf(draft);
  }

  /** Empty unless the latest order of this kind was applied here. */
  public Optional<Progress> progress(ChangeKind kind) {
    Change change = changes.get(kind);
    if (change == null || change.coordinator() != context.address) {
      return Optional.empty();
    }
    return Optional.of(progressOf(change));
  }

  private Progress progressOf(Change change) {
    Map<Address, InstallStatus> nodes = new LinkedHashMap<>();
    change.statuses.forEach(
        (member, status) -> {
          if (!trust.keys().isRevoked(member)) {
            nodes.put(new Address(member), status);
          }
        });
    return new Progress(
        change.notice.kind(),
        change.notice.number(),
        change.contentBytes(),
        nodes,
        change.move.progress());
  }

  /**
   * On LoRa: about how long so many bytes are on the air on one link, acknowledgements included.
   */
  public static long airtimeUs(int bytes, Pace pace) {
    return new Chain.Head(bytes, 0, 0).pages() * SLOTS_PER_PAGE * pace.slotUs();
  }

  /** How long they take to cross a link whose sender serves no other. */
  public static long leastTimeUs(int bytes, Pace pace) {
    return new Chain.Head(bytes, 0, 0).pages() * PageTransfer.gapUs(pace);
  }

  /** Whether a leaf has nothing to fetch or to tell. */
  public boolean isIdle() {
    return ahead.isEmpty()
        && transfer.isIdle()
        && installations.values().stream().allMatch(Installation::isIdle);
  }

  /** A leaf has reached a gateway, and is about to sleep. */
  public void onWakeComplete() {
    installations.values().forEach(Installation::onWakeComplete);
  }

  /** Writes the pages that are only in memory. */
  public void flush() {
    changes.values().forEach(Change::flush);
  }

  private void onMessage(Neighbour from, int flags, WireReader in, @Nullable Object tag) {
    switch (Type.of(flags)) {
      case ASK -> {
        Change change = changes.get(ChangeKind.read(in));
        if (change != null) {
          transfer.send(from, change.offer(Type.NOTICE.toNeighbour()));
        }
      }
      case NOTICE -> {
        Notice notice = Notice.read(in);
        int coordinator = in.address();
        WireReader.require(asked.remove(Map.entry(from, notice.kind())), "not asked for");
        take(notice, coordinator, Move.Signal.read(in));
      }
      case WANT -> transfer.onWant(from, in);
      case PAGES -> transfer.onPages(from, in);
      case STOP -> transfer.onStop(from, in);
      default -> throw new MalformedException("not for a neighbour");
    }
  }

  private void take(Notice notice, int coordinator, Move.Signal signal) {
    if (notice.number() < number(notice.kind())) {
      trust.refuse(Counter.REFUSED_REPEATED);
    } else if (notice.number() > number(notice.kind())) {
      takeLater(notice, coordinator);
    }
    Change held = changes.get(notice.kind());
    if (held != null && held.notice.number() == notice.number()) {
      takeStep(held, signal);
    }
  }

  private void takeStep(Change change, Move.Signal signal) {
    if (signal.step().compareTo(change.move.step()) <= 0) {
      return;
    }
    if (signal.isProvenBy(change.notice.tokenHashes())) {
      announce(change, signal);
    } else {
      trust.refuse(Counter.REFUSED_FORGED);
    }
  }

  private void takeLater(Notice notice, int coordinator) {
    if (!notice.isSignedBy(ownerKey())) {
      distrustUntilUs = context.nowUs() + context.pace.beaconMinUs();
      trust.refuse(Counter.REFUSED_FORGED);
    } else {
      Change change = begin(notice, coordinator);
      change.storeAnew();
      hold(change);
      link.announce();
    }
  }

  /** The coordinator's reminder. */
  private void onNotice(WireReader in) {
    Notice notice = Notice.read(in);
    int coordinator = in.address();
    Move.Signal signal = Move.Signal.read(in);
    Change held = changes.get(notice.kind());
    if (held != null && held.notice.number() == notice.number()) {
      if (context.gateway) {
        held.setCoordinator(coordinator);
      }
      takeStep(held, signal);
      installation(notice.kind()).onReminded();
    } else if (context.nowUs() >= distrustUntilUs) {
      take(notice, coordinator, signal);
    }
  }

  @Override
  public void onDatagram(int source, WireReader in) {
    Type type = Type.of(in.u8());
    WireReader.require(type == Type.NOTICE || context.gateway, "only for a gateway");
    switch (type) {
      case NOTICE -> onNotice(in);
      case WANT -> transfer.onWant(source, in);
      case PAGES -> transfer.onPages(null, in);
      case STATUS -> collector.onStatus(source, Trail.read(in), in);
      case STATUS_ACK -> orders.answerForChanges(Trail.read(in), in.rest());
      default -> throw new MalformedException("not for a datagram");
    }
  }

  @Override
  public void onQuestion(Trail trail, WireReader in) {
    WireReader.require(Type.of(in.u8()) == Type.STATUS, "not a question");
    collector.onStatus(Addresses.NONE, trail, in);
  }

  @Override
  public void onAnswer(WireReader in) {
    switch (Type.of(in.u8())) {
      case NOTICE -> onNotice(in);
      case STATUS_ACK -> installation(ChangeKind.read(in)).onAcknowledged(in.rest());
      default -> throw new MalformedException("not an answer");
    }
  }

  @Override
  public void onCheckIn(int leaf, Trail trail) {
    for (Change change : changes.values()) {
      if (collector.isOwedBy(change, leaf)) {
        orders.answerForChanges(trail, change.offer(Type.NOTICE.toAnyone()).toBytes());
      }
    }
  }

  @Override
  public int section() {
    return Sections.CHANGES;
  }

  @Override
  public boolean isEssential() {
    return false;
  }

  @Override
  public void writeSection(WireWriter out) {
    if (!changes.isEmpty()) {
      Arrays.stream(KINDS).forEach(kind -> out.varint(version(kind)));
    }
  }

  @Override
  public void readSection(Neighbour from, WireReader in, int mark) {
    List<Integer> versions = Arrays.stream(KINDS).map(kind -> in.varint()).toList();
    if (isAhead(versions)) {
      ahead.put(from, versions);
      askTimer.within(context.leaf ? 0 : context.random.nextLong(context.pace.beaconGraceUs()));
    } else {
      ahead.remove(from);
    }
  }

  private boolean isAhead(List<Integer> versions) {
    return Arrays.stream(KINDS).anyMatch(kind -> versions.get(kind.ordinal()) > version(kind));
  }

  /** Asks any one of those who are ahead, since some may lie. */
  private void ask() {
    if (ahead.isEmpty()) {
      return;
    }
    Pace pace = context.pace;
    if (context.nowUs() >= questions.dueUs(1, pace.longAnswerUs(), pace.beaconMaxUs())) {
      questions.note(context.nowUs());
      Map.Entry<Neighbour, List<Integer>> chosen =
          List.copyOf(ahead.entrySet()).get(context.random.nextInt(ahead.size()));
      for (ChangeKind kind : KINDS) {
        if (chosen.getValue().get(kind.ordinal()) > version(kind)) {
          asked.add(Map.entry(chosen.getKey(), kind));
          transfer.send(chosen.getKey(), kind.write(Type.ASK.toNeighbour()));
        }
      }
    }
    askTimer.within(questions.dueUs(1, pace.longAnswerUs(), pace.beaconMaxUs()) - context.nowUs());
  }

  @Override
  public void onSectionMissing(Neighbour from) {
    ahead.remove(from);
  }

  @Override
  public void onDown(Neighbour neighbour) {
    ahead.remove(neighbour);
    asked.removeIf(each -> each.getKey().equals(neighbour));
  }
}
