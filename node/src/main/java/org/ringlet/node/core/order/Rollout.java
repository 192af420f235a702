package org.ringlet.node.core.order;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Address;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Backoff;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.link.Link;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.trust.KeyStore;
import org.ringlet.node.core.trust.Trust;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * Serves an order to every node, on the gateway at which it was applied. The order and the nodes'
 * confirmations are stored, so it goes on after a restart, and a latecomer is served at any time.
 */
public final class Rollout {
  /** How far one node has confirmed that it has come, in the order of their numbers. */
  public enum Step {
    WAITING,
    HAS_NEW_KEY,
    DONE
  }

  /**
   * The order as this gateway knows it.
   *
   * @param blockers nodes that have never shown an identity. Without one they would be cut off for
   *     good, so the mesh does not switch before they confirm.
   */
  public record Progress(
      int order, KeyStore.Phase phase, Map<Address, Step> nodes, Set<Address> blockers) {}

  private static final int FORMAT_VERSION = 1;
  private static final int HEAD = 0;
  private static final int MEMBER = 1;
  private static final int STEP = 2;
  private static final Step[] STEPS = Step.values();

  /**
   * The mesh switches without the nodes that are left once none has been heard from for so many
   * answer times. They can catch up later.
   */
  private static final int QUIET_ANSWERS = 6;

  /** Anyone can fetch in a node's name, so only its first few hold up the switch. */
  private static final int FETCHES_AWAITED = 6;

  private static final int GAP_BEACON_MINS = 2;
  private static final int LONGEST_RETRY_BEACONS = 24;

  /** All who hear a latecomer ask for it, and one answer in so many beacon minimums will do. */
  private static final int FETCH_BEACON_MINS = 4;

  private static final class Member {
    final int address;
    final byte[] wrap;
    final Backoff tries = new Backoff();
    final Backoff fetches = new Backoff();
    Step step = Step.WAITING;

    Member(int address, byte[] wrap) {
      this.address = address;
      this.wrap = wrap;
    }
  }

  private final Context context;
  private final Link link;
  private final Trust trust;
  private final KeyStore keys;
  private final Orders orders;
  private final Journal journal;
  private final Timers.Timer timer;

  private final Map<Integer, Member> members = new TreeMap<>(Integer::compareUnsigned);

  private @Nullable Revocation order;
  private boolean forced;
  private long progressUs;

  Rollout(Context context, Link link, Trust trust, Orders orders, Storage storage)
      throws IOException {
    this.context = context;
    this.link = link;
    this.trust = trust;
    this.keys = trust.keys();
    this.orders = orders;
    this.journal = new Journal(storage, "rollout", FORMAT_VERSION, context.counters);
    this.timer = context.timers.create(this::advance);
    for (byte[] record : journal.read()) {
      try {
        restore(new WireReader(record));
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
    progressUs = context.nowUs();
    if (order != null) {
      timer.after(context.meshPace().answerUs());
    }
  }

  private void restore(WireReader in) {
    int type = in.u8();
    if (type == HEAD) {
      forced = in.u8() != 0;
      order = Revocation.read(in);
    } else {
      int address = in.address();
      Step step = WireReader.choice(STEPS, in.u8());
      Member member = type == MEMBER ? new Member(address, in.rest()) : members.get(address);
      if (member != null) {
        member.step = step;
        members.put(address, member);
      }
    }
  }

  private void storeAll(Revocation held) throws IOException {
    List<byte[]> records = new ArrayList<>();
    records.add(held.write(new WireWriter().u8(HEAD).u8(forced ? 1 : 0)).toBytes());
    members.values().forEach(each -> records.add(record(MEMBER, each).bytes(each.wrap).toBytes()));
    journal.replace(records);
  }

  private static WireWriter record(int type, Member member) {
    return new WireWriter().u8(type).i32(member.address).u8(member.step.ordinal());
  }

  /** The order, unless a later one has reached this gateway from another. */
  private @Nullable Revocation held() {
    return order != null && order.number == keys.order() ? order : null;
  }

  boolean isUnderWayOrDone() {
    return held() != null;
  }

  /**
   * Starts an order, or goes on with it.
   *
   * @param force switch even if that cuts off nodes without an identity
   * @throws IllegalArgumentException with a reason for the user, if it is refused
   */
  void apply(byte[] file, boolean force) throws IOException {
    OrderFile opened = OrderFile.open(file, keys.identity().certificates().get().ownerKey());
    Revocation next = opened.revocation();
    Revocation former = held();
    if (next.number < keys.order()
        || (former != null && next.number == former.number && !next.isSameAs(former))) {
      throw new IllegalArgumentException(
          "this is order %d, and the gateway has had %s"
              .formatted(
                  next.number,
                  next.number < keys.order()
                      ? "order " + keys.order()
                      : "another with that number"));
    }
    if (next.number > keys.order() && !opened.wraps().containsKey(keys.address())) {
      throw new IllegalArgumentException("this order revokes this gateway; apply it at another");
    }
    if (former == null || next.number > former.number) {
      members.clear();
      opened.wraps().forEach((address, wrap) -> members.put(address, new Member(address, wrap)));
      forced = false;
    }
    members.values().forEach(member -> member.tries.reset());
    forced |= force;
    order = next;
    progressUs = context.nowUs();
    storeAll(next);
    Member own = members.get(keys.address());
    if (own != null) {
      orders.sendPiece(own.address, pieceFor(next, own));
    }
    timer.within(0);
  }

  private static byte[] pieceFor(Revocation held, Member member) {
    return held.write(new WireWriter()).bytes(member.wrap).toBytes();
  }

  public Optional<Progress> progress() {
    Revocation held = held();
    if (held == null) {
      return Optional.empty();
    }
    Map<Address, Step> nodes = new LinkedHashMap<>();
    members.values().forEach(member -> nodes.put(new Address(member.address), member.step));
    Set<Address> blockers = new LinkedHashSet<>();
    members.values().stream()
        .filter(this::blocks)
        .forEach(member -> blockers.add(new Address(member.address)));
    return Optional.of(new Progress(held.number, keys.phase(), nodes, blockers));
  }

  private boolean blocks(Member member) {
    return !forced
        && member.step == Step.WAITING
        && keys.phase() == KeyStore.Phase.ADDED
        && trust.peers().mayBeUnprotected(member.address);
  }

  void onConfirmed(Confirmation confirmation) {
    Revocation held = held();
    Member member = members.get(confirmation.address());
    Step step = confirmation.retired() ? Step.DONE : Step.HAS_NEW_KEY;
    if (held == null
        || member == null
        || confirmation.order() != held.number
        || step.compareTo(member.step) <= 0) {
      return;
    }
    member.step = step;
    member.tries.reset();
    progressUs = context.nowUs();
    try {
      if (journal.hasFailed()) {
        storeAll(held);
      } else {
        journal.append(List.of(record(STEP, member).toBytes()));
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS); // After a restart the node is asked again.
    }
    timer.within(gapUs());
  }

  /** The piece to answer with; null if there is none, or one has just been sent. */
  byte @Nullable [] onFetch(int address) {
    Revocation held = held();
    Member member = members.get(address);
    long gapUs = FETCH_BEACON_MINS * context.meshPace().beaconMinUs();
    if (held == null || member == null || context.nowUs() < member.fetches.dueUs(1, gapUs, gapUs)) {
      return null;
    }
    member.fetches.note(context.nowUs());
    if (member.fetches.attempts() <= FETCHES_AWAITED) {
      progressUs = context.nowUs();
    }
    return pieceFor(held, member);
  }

  /** The piece for a node that still owes its confirmation of a finished order; otherwise null. */
  byte @Nullable [] reminderFor(int address) {
    Member member = members.get(address);
    return member != null && member.step != Step.DONE && keys.phase() == KeyStore.Phase.RETIRED
        ? onFetch(address)
        : null;
  }

  void onKeysChanged() {
    progressUs = context.nowUs();
    timer.within(gapUs());
  }

  private long gapUs() {
    return GAP_BEACON_MINS * context.meshPace().beaconMinUs();
  }

  private void advance() {
    Revocation held = held();
    if (held == null || keys.phase() == KeyStore.Phase.SWITCHED) {
      return;
    }
    boolean adding = keys.phase() == KeyStore.Phase.ADDED;
    Step awaited = adding ? Step.HAS_NEW_KEY : Step.DONE;
    List<Member> unconfirmed =
        members.values().stream().filter(member -> member.step.compareTo(awaited) < 0).toList();
    long quietAtUs = progressUs + QUIET_ANSWERS * context.meshPace().longAnswerUs();
    if (!adding) {
      // Nodes confirm unasked, so the rest are asked only once that has ebbed.
      remind(held, unconfirmed, quietAtUs);
    } else if (unconfirmed.isEmpty()
        || (context.nowUs() >= quietAtUs
            && !link.neighbours().isEmpty()
            && unconfirmed.stream().noneMatch(this::blocks))) {
      orders.switchNow();
    } else {
      timer.after(context.meshPace().longAnswerUs());
      // A gateway has nobody to ask until the coordinator has made itself known.
      remind(
          held,
          unconfirmed.stream().filter(member -> Addresses.isOfGateway(member.address)).toList(),
          0);
    }
  }

  /** Sends one piece at a time in a datagram, with spare airtime, and ever more rarely. */
  private void remind(Revocation held, List<Member> unconfirmed, long notBeforeUs) {
    Member next = unconfirmed.stream().min(Comparator.comparingLong(this::dueUs)).orElse(null);
    if (next == null) {
      return;
    }
    long waitUs = Math.max(notBeforeUs, dueUs(next)) - context.nowUs();
    if (waitUs <= 0 && (link.hasSpareAirtime() || Addresses.isOfGateway(next.address))) {
      next.tries.note(context.nowUs());
      orders.sendPiece(next.address, pieceFor(held, next));
    }
    timer.within(Math.max(gapUs(), waitUs));
  }

  private long dueUs(Member member) {
    Pace pace = context.meshPace();
    boolean gateway = Addresses.isOfGateway(member.address);
    long firstUs = gateway ? pace.answerUs() : pace.beaconMaxUs();
    return Math.max(0, member.tries.dueUs(1, firstUs, LONGEST_RETRY_BEACONS * pace.beaconMaxUs()));
  }
}
