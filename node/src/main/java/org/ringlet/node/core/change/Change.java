package org.ringlet.node.core.change;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.order.OrderFile;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * One order, as far as this node has it. Chain 0 is the index, and chain n is the nth part.
 *
 * <p>Pages are stored a few at a time and checked again when they are read, so a power cut costs at
 * most those few.
 */
final class Change {
  static final int INDEX = 0;

  /** Of the nodes that have stopped a move, so many are remembered. That fits in one record. */
  static final int MAX_LISTED = 1000;

  private static final int FORMAT_VERSION = 1;
  private static final int PAGES_PER_WRITE = 8;

  /** The first byte of a stored record, in the order of their numbers. */
  private enum Entry {
    NOTICE,
    PAGE,
    /** The gateway has this node's final status. */
    REPORTED,
    /** On the coordinator: a node's status. */
    MEMBER,
    MOVE;

    WireWriter begin() {
      return new WireWriter().u8(ordinal());
    }
  }

  final Notice notice;

  /** The gateway at which it was applied, which has all of it. Relays could alter this. */
  private int coordinator;

  /** On the coordinator: each target's status. */
  final Map<Integer, InstallStatus> statuses = new TreeMap<>(Integer::compareUnsigned);

  final Move move = new Move();

  private final Journal journal;
  private final Context context;
  private final List<Chain> chains = new ArrayList<>();
  private final List<byte[]> unwritten = new ArrayList<>();
  private List<Part> parts = List.of();
  private boolean reported;

  /** Until the index is here: the chains of the order before, which this one may name again. */
  private List<Chain> former = List.of();

  Change(Notice notice, int coordinator, Journal journal, Context context) {
    this.notice = notice;
    this.coordinator = coordinator;
    this.journal = journal;
    this.context = context;
    chains.add(new Chain(notice.index()));
  }

  static Journal journal(ChangeKind kind, Storage storage, Counters counters) {
    return new Journal(storage, "order-" + kind.label(), FORMAT_VERSION, counters);
  }

  /** Null if none is stored. */
  static @Nullable Change restore(Journal journal, Context context) throws IOException {
    Change change = null;
    for (byte[] record : journal.read()) {
      WireReader in = new WireReader(record);
      try {
        Entry entry = WireReader.choice(Entry.values(), in.u8());
        if (entry == Entry.NOTICE) {
          change = new Change(Notice.read(in), in.address(), journal, context);
        } else if (change != null) {
          change.restore(entry, in);
        }
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
    return change;
  }

  private void restore(Entry entry, WireReader in) {
    switch (entry) {
      case PAGE -> extend(in.varint(), in.rest());
      case MEMBER -> statuses.put(in.address(), InstallStatus.read(in));
      case MOVE -> move.restore(in, context.nowUs());
      default -> reported = true;
    }
  }

  /**
   * On the coordinator.
   *
   * @param force let a gateway move even if the order leaves nodes out
   */
  void fill(ChangeFile file, boolean force) {
    for (int number = 0; number < file.chains.size(); number++) {
      Chain whole = file.chains.get(number);
      for (int page = 0; page < whole.held(); page++) {
        extend(number, whole.page(page));
      }
    }
    for (int member : file.members) {
      if (partFor(member) != INDEX) {
        statuses.putIfAbsent(member, InstallStatus.WAITING);
      }
    }
    move.tokens = file.tokens;
    if (move.step() == Move.Step.NONE) {
      move.leftOut =
          file.members.stream()
              .filter(member -> !force && !statuses.containsKey(member))
              .limit(MAX_LISTED)
              .toList();
    }
  }

  /** An update that goes to a few nodes first, and then to all, crosses no link twice. */
  void inherit(Change before) {
    former = before.hasIndex() ? before.chains : before.former;
  }

  WireWriter offer(WireWriter out) {
    return move.signal(context.nowUs()).write(notice.write(out).i32(coordinator));
  }

  /** Rises with the order's number and with each step of its move. Beacons carry it. */
  int version() {
    return notice.number() * Move.STEPS.length + move.step().ordinal();
  }

  void storeMove() {
    unwritten.add(move.store(Entry.MOVE.begin()).toBytes());
    flush();
  }

  int coordinator() {
    return coordinator;
  }

  void setCoordinator(int gateway) {
    if (gateway != coordinator) {
      coordinator = gateway;
      statuses.clear();
      storeAnew();
    }
  }

  /** As {@link #flush}, in place of all that is stored. */
  void storeAnew() {
    journal.markStale();
    flush();
  }

  int contentBytes() {
    return chains.stream().mapToInt(chain -> chain.head.contentBytes()).sum();
  }

  boolean hasIndex() {
    return chains.get(INDEX).isComplete();
  }

  /** Null if the index has no such part, or is not here yet. */
  @Nullable Chain chain(int number) {
    return number < chains.size() ? chains.get(number) : null;
  }

  /** The number of a node's chain; {@link #INDEX} if it has none. */
  int partFor(int address) {
    for (int i = 0; i < parts.size(); i++) {
      if (parts.get(i).isFor(address)) {
        return i + 1;
      }
    }
    return INDEX;
  }

  byte[] labelOf(int chain) {
    return parts.get(chain - 1).label();
  }

  private boolean extend(int number, byte[] page) {
    Chain chain = chain(number);
    if (chain == null || !chain.add(page)) {
      return false;
    }
    if (number == INDEX && chain.isComplete()) {
      parts = new WireReader(chain.content()).list(Part::read);
      parts.forEach(part -> chains.add(chainFor(part.head())));
      former = List.of();
    }
    return true;
  }

  private Chain chainFor(Chain.Head head) {
    return former.stream()
        .filter(each -> each.head.equals(head))
        .findFirst()
        .orElseGet(() -> new Chain(head));
  }

  /** Returns false unless this is the true next page of that chain. */
  boolean add(int number, byte[] page) {
    if (!extend(number, page)) {
      return false;
    }
    unwritten.add(pageRecord(number, page));
    if (number == INDEX && hasIndex()) {
      journal.markStale(); // It may have inherited chains.
    }
    if (unwritten.size() >= PAGES_PER_WRITE || chains.get(number).isComplete()) {
      flush();
    }
    return true;
  }

  private static byte[] pageRecord(int number, byte[] page) {
    return Entry.PAGE.begin().varint(number).bytes(page).toBytes();
  }

  boolean isReported() {
    return reported;
  }

  void setReported() {
    if (!reported) {
      reported = true;
      unwritten.add(Entry.REPORTED.begin().toBytes());
      flush();
    }
  }

  void setStatus(int member, InstallStatus status) {
    statuses.put(member, status);
    unwritten.add(memberRecord(member, status));
    if (status.stage().isForCoordinator()) {
      flush();
    }
  }

  private static byte[] memberRecord(int member, InstallStatus status) {
    return status.write(Entry.MEMBER.begin().i32(member)).toBytes();
  }

  /** If this fails, the node goes on from memory, and after a restart fetches again. */
  void flush() {
    try {
      if (journal.needsReplacing(OrderFile.MAX_BYTES)) {
        storeAll();
      } else if (!unwritten.isEmpty()) {
        journal.append(unwritten);
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
    }
    unwritten.clear();
  }

  void storeAll() throws IOException {
    List<byte[]> records = new ArrayList<>();
    records.add(notice.write(Entry.NOTICE.begin()).i32(coordinator).toBytes());
    records.add(move.store(Entry.MOVE.begin()).toBytes());
    for (int number = 0; number < chains.size(); number++) {
      for (int page = 0; page < chains.get(number).held(); page++) {
        records.add(pageRecord(number, chains.get(number).page(page)));
      }
    }
    statuses.forEach((member, status) -> records.add(memberRecord(member, status)));
    if (reported) {
      records.add(Entry.REPORTED.begin().toBytes());
    }
    journal.replace(records);
  }
}
