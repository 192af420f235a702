package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.hal.Storage;
import org.ringlet.node.api.Outcome;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/**
 * The readings that no gateway has acknowledged, in memory and in a journal.
 *
 * <p>Each record also says which is the oldest reading still held, so releases normally cost no
 * write of their own. One that is lost with the power only makes a reading go again.
 *
 * <p>Time is an odometer: the uptime of all boots, as far as it was written down.
 */
public final class Outbox {
  public static final int MAX_READINGS = 10_000;
  public static final int MAX_BYTES = 1 << 20;

  private static final int FORMAT_VERSION = 2;
  private static final int RECORD_OVERHEAD_BYTES = 32;

  /**
   * Starts a record of version 2. One of version 1 starts with a varint, and none is written so.
   */
  private static final int VERSION_2_MARK = 0x8000;

  /** A reading that is held. */
  static final class Entry {
    final long stream;

    /** Rises through the whole outbox, across streams. */
    final long index;

    final long takenMs;
    final int port;
    final byte[] payload;
    boolean released;

    /** Whether a copy has left and awaits its receipt, and how many receipts have lacked it. */
    boolean sent;

    int misses;

    /** A gateway has said that it has this copy, but not yet on its card. */
    boolean deferred;

    Entry(long stream, long index, long takenMs, int port, byte[] payload) {
      this.stream = stream;
      this.index = index;
      this.takenMs = takenMs;
      this.port = port;
      this.payload = payload;
    }

    int sequence() {
      return sequenceOf(index);
    }
  }

  private final Context context;
  private final Journal journal;
  private final ArrayDeque<Entry> entries = new ArrayDeque<>();

  /**
   * New at every boot, so a cloned or restored card never repeats a reading's identity; and new
   * when the sequence has gone round. At first its low half is the boot's as reports name it, by
   * which a collector tells the running stream from earlier ones.
   */
  private long stream;

  private final long firstIndexOfBoot;
  private long odometerAtBootMs;
  private long nextIndex;
  private int held;
  private int bytes;
  private boolean releasesUnwritten;

  public Outbox(Context context, Storage storage) throws IOException {
    this.context = context;
    this.stream = (context.unpredictable() << 32) | Integer.toUnsignedLong((int) context.bootId);
    this.journal = new Journal(storage, "outbox", FORMAT_VERSION, context.counters);
    for (byte[] record : journal.read()) {
      try {
        replay(record);
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
    trim();
    this.firstIndexOfBoot = nextIndex;
  }

  private static int sequenceOf(long index) {
    return (int) (index & Integer.MAX_VALUE);
  }

  private void replay(byte[] record) {
    boolean current = new WireReader(record).u16() == VERSION_2_MARK;
    WireReader in = new WireReader(record, current ? 2 : 0, record.length);
    long oldest = current ? in.i64() : in.varint();
    long atMs = in.i64();
    Entry entry = null;
    if (in.remaining() > 0) {
      entry =
          current
              ? new Entry(in.i64(), in.i64(), atMs, in.u8(), in.rest())
              : readFirstVersion(in, atMs);
      WireReader.require(entry.index >= 0 && entry.index < Long.MAX_VALUE / 2, "not an index");
    }
    WireReader.require(oldest < Long.MAX_VALUE / 2, "not an index");
    odometerAtBootMs = Math.max(odometerAtBootMs, atMs);
    nextIndex = Math.max(nextIndex, oldest);
    while (!entries.isEmpty() && entries.getFirst().index < oldest) {
      release(entries.getFirst());
    }
    releasesUnwritten = false;
    if (entry != null) {
      hold(entry);
    }
  }

  /** Version 1 wrote 0 for every sequence past its last. Those readings get new identities. */
  private Entry readFirstVersion(WireReader in, long atMs) {
    long itsStream = Integer.toUnsignedLong(in.i32());
    long index = in.varint();
    return index == 0 && nextIndex > Integer.MAX_VALUE
        ? new Entry(~itsStream, nextIndex, atMs, in.u8(), in.rest())
        : new Entry(itsStream, index, atMs, in.u8(), in.rest());
  }

  long odometerMs() {
    return odometerAtBootMs + context.uptimeUs() / 1000;
  }

  public int size() {
    return held;
  }

  boolean isOfThisBoot(Entry entry) {
    return entry.index >= firstIndexOfBoot;
  }

  /** What the next reading's {@link Reading#stream} and {@link Reading#sequence} will be. */
  public long nextIdentity() {
    return (stream << 32) | sequenceOf(nextIndex);
  }

  /** Oldest first. The first is never a released one; others may be. */
  Iterable<Entry> entries() {
    return entries;
  }

  /** If this throws, the reading is held all the same, and written with the next or a flush. */
  void add(int port, byte[] payload) throws IOException {
    Entry entry = new Entry(stream, nextIndex, odometerMs(), port, payload);
    hold(entry);
    if (sequenceOf(nextIndex) == 0) {
      stream = context.unpredictable();
    }
    trim();
    write(record(entry));
  }

  private void hold(Entry entry) {
    entries.add(entry);
    held++;
    bytes += bytesOf(entry);
    nextIndex = Math.max(nextIndex, entry.index + 1);
  }

  private static int bytesOf(Entry entry) {
    return RECORD_OVERHEAD_BYTES + entry.payload.length;
  }

  private void trim() {
    while (held > MAX_READINGS || bytes > MAX_BYTES) {
      Entry oldest = entries.getFirst();
      release(oldest);
      Object tag = context.tap.tagOfReading((int) oldest.stream, oldest.sequence());
      context.dropped(tag, Outcome.OUTBOX_FULL);
    }
  }

  void release(Entry entry) {
    if (!entry.released) {
      entry.released = true;
      held--;
      bytes -= bytesOf(entry);
    }
    while (!entries.isEmpty() && entries.getFirst().released) {
      entries.remove();
      releasesUnwritten = true;
    }
    // A reading that no gateway takes must not keep all that came after it.
    if (entries.size() > held + Ranges.CAPACITY) {
      entries.removeIf(each -> each.released);
      journal.markStale();
    }
  }

  /** Writes down the releases that no reading has carried, and all that a failure has left out. */
  public void flush() {
    try {
      if (releasesUnwritten || journal.hasFailed()) {
        write(head(odometerMs()).toBytes());
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
    }
  }

  boolean isWritten() {
    return !journal.hasFailed();
  }

  private void write(byte[] record) throws IOException {
    if (journal.needsReplacing(bytes)) {
      List<byte[]> records = new ArrayList<>();
      records.add(head(odometerMs()).toBytes());
      entries.stream().filter(entry -> !entry.released).forEach(e -> records.add(record(e)));
      journal.replace(records);
    } else {
      journal.append(List.of(record));
    }
    releasesUnwritten = false;
  }

  private WireWriter head(long atMs) {
    long oldest = entries.isEmpty() ? nextIndex : entries.getFirst().index;
    return new WireWriter().u16(VERSION_2_MARK).i64(oldest).i64(atMs);
  }

  private byte[] record(Entry entry) {
    WireWriter out = head(entry.takenMs).i64(entry.stream).i64(entry.index);
    return out.u8(entry.port).bytes(entry.payload).toBytes();
  }
}
