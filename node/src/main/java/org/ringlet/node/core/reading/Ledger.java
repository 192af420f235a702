package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.Pace;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.base.Timers;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The readings that a gateway has delivered, stored so that a restart repeats none.
 *
 * <p>Those that a listener has only {@linkplain Storage#gathered gathered} share one sync, and
 * their entries one write. The readings go first, since an entry on the card suppresses the copy
 * that a node sends again after a power cut.
 */
final class Ledger {
  /** Unless a node cannot wait, gathered readings are synced at most this often. */
  static final long SYNC_INTERVAL_US = 2 * Pace.MINUTE_US;

  /** Their entries wait longer, since one that is lost only makes a reading come again. */
  static final long COMMIT_DELAY_US = 10 * Pace.MINUTE_US;

  /** So many are worth a commit at once. */
  private static final int MAX_UNWRITTEN = 1024;

  /** A node in a boot loop has a stream for each boot, and may still ask about any of them. */
  private static final int MAX_STREAMS = 65_536;

  /**
   * In a full table, an origin with so many streams gives up its own oldest. Otherwise one node
   * could push out the others' streams, and then replay their readings.
   */
  private static final int FAIR_STREAMS = 1024;

  private static final int FORMAT_VERSION = 2;
  private static final int RECORD_BYTES = 28;

  private record Name(int origin, int id) {}

  private record Stream(Name name, Ranges delivered) {}

  private final Context context;
  private final Storage storage;
  private final Journal journal;
  private final Timers.Timer syncer;
  private final Timers.Timer committer;
  private final RecentMap<Name, Stream> streams = new RecentMap<>(MAX_STREAMS);

  /** For each stream with gathered readings, the lowest sequence among them. */
  private final Map<Name, Integer> unsynced = new HashMap<>();

  private final Map<Integer, Set<Name>> byOrigin = new HashMap<>();
  private final List<byte[]> unwritten = new ArrayList<>();
  private long nextSyncUs;

  /** A commit has failed, so the file lacks entries that are no longer in {@link #unwritten}. */
  private boolean behind;

  /** How many records the file had when it was last replaced or read. */
  private int liveRecords;

  Ledger(Context context, Storage storage) throws IOException {
    this.context = context;
    this.storage = storage;
    this.committer = context.timers.create(this::commit);
    this.syncer = context.timers.create(this::sync);
    this.nextSyncUs = context.nowUs();
    this.journal = new Journal(storage, "ledger", FORMAT_VERSION, context.counters);
    for (byte[] record : journal.read()) {
      try {
        replay(new WireReader(record));
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
    liveRecords = records().size();
  }

  /** A record of version 1 starts with its origin, and one of version 2 with a zero before that. */
  private void replay(WireReader in) {
    int origin = in.i32();
    if (origin == Addresses.NONE) {
      Ranges delivered = open(in.address(), in.i32());
      Ranges.Range range = new Ranges.Range(in.varint(), in.varint());
      WireReader.require(range.first() <= range.last(), "not a range");
      delivered.add(range);
      return;
    }
    Ranges delivered = open(origin, in.i32());
    int floor = in.varint();
    int bits = in.varint();
    if (floor > 0) {
      delivered.add(new Ranges.Range(0, floor - 1));
    }
    for (int bit = 0; bit < Integer.SIZE && floor + bit >= 0; bit++) {
      if (((bits >>> bit) & 1) != 0) {
        delivered.add(new Ranges.Range(floor + bit, floor + bit));
      }
    }
  }

  Ranges get(int origin, int stream) {
    Stream known = streams.get(new Name(origin, stream));
    return known == null ? new Ranges() : known.delivered;
  }

  private Ranges open(int origin, int stream) {
    Ranges delivered = get(origin, stream);
    Name name = new Name(origin, stream);
    if (streams.get(name) == null && streams.size() == MAX_STREAMS) {
      Set<Name> own = byOrigin.getOrDefault(origin, Set.of());
      forget(
          own.size() >= FAIR_STREAMS
              ? own.iterator().next()
              : streams.values().iterator().next().name);
    }
    streams.put(name, new Stream(name, delivered));
    byOrigin.computeIfAbsent(origin, key -> new LinkedHashSet<>()).add(name);
    return delivered;
  }

  private void forget(Name name) {
    streams.remove(name);
    byOrigin.computeIfPresent(
        name.origin, (key, own) -> own.remove(name) && own.isEmpty() ? null : own);
  }

  void add(int origin, int stream, int sequence, boolean gathered) {
    Ranges.Range range = open(origin, stream).add(new Ranges.Range(sequence, sequence));
    unwritten.add(record(origin, stream, range));
    if (gathered) {
      unsynced.merge(new Name(origin, stream), sequence, Math::min);
    }
    if (!gathered || unwritten.size() >= MAX_UNWRITTEN) {
      commit();
      return;
    }
    committer.within(COMMIT_DELAY_US);
    if (context.nowUs() < nextSyncUs) {
      syncer.within(nextSyncUs - context.nowUs());
    } else {
      sync();
    }
  }

  /** Up to this sequence, what has been delivered of a stream is on the card. */
  int syncedThrough(int origin, int stream) {
    Integer lowest = unsynced.get(new Name(origin, stream));
    return lowest == null ? Integer.MAX_VALUE : lowest - 1;
  }

  /** Returns whether all gathered readings are now on the card. */
  boolean sync() {
    try {
      if (!unsynced.isEmpty()) {
        syncer.cancel();
        nextSyncUs = context.nowUs() + SYNC_INTERVAL_US;
        storage.sync();
        unsynced.clear();
      }
      return true;
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
      return false;
    }
  }

  /** Writes all that is only in memory. If that fails, a reading may be delivered once more. */
  void commit() {
    committer.cancel();
    if (unwritten.isEmpty() && !behind) {
      return;
    }
    behind = !(sync() && write());
    unwritten.clear();
    if (behind) {
      committer.after(SYNC_INTERVAL_US);
    }
  }

  private boolean write() {
    try {
      if (behind || journal.needsReplacing(liveRecords * RECORD_BYTES)) {
        replace();
      } else {
        journal.append(unwritten);
      }
      return true;
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
      return false;
    }
  }

  private void replace() throws IOException {
    List<byte[]> records = records();
    liveRecords = records.size();
    journal.replace(records);
  }

  private List<byte[]> records() {
    List<byte[]> records = new ArrayList<>();
    for (Stream stream : streams.values()) {
      for (Ranges.Range range : stream.delivered.all()) {
        records.add(record(stream.name.origin, stream.name.id, range));
      }
    }
    return records;
  }

  private static byte[] record(int origin, int stream, Ranges.Range range) {
    WireWriter out = new WireWriter().i32(Addresses.NONE).i32(origin).i32(stream);
    return out.varint(range.first()).varint(range.last()).toBytes();
  }
}
