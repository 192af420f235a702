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

  private static final int FORMAT_VERSION = 1;
  private static final int RECORD_OVERHEAD_BYTES = 32;

  /** A reading that is held. Sequences rise through the whole outbox, across streams. */
  static final class Entry {
    final int stream;
    final int sequence;
    final long takenMs;
    final int port;
    final byte[] payload;
    boolean released;

    Entry(int stream, int sequence, long takenMs, int port, byte[] payload) {
      this.stream = stream;
      this.sequence = sequence;
      this.takenMs = takenMs;
      this.port = port;
      this.payload = payload;
    }
  }

  /** New at every boot, so a cloned or restored card never repeats a reading's identity. */
  final int stream;

  private final Context context;
  private final Journal journal;
  private final ArrayDeque<Entry> entries = new ArrayDeque<>();
  private long odometerAtBootMs;
  private int nextSequence;
  private int held;
  private int bytes;
  private boolean releasesUnwritten;

  public Outbox(Context context, Storage storage) throws IOException {
    this.context = context;
    this.stream = (int) (context.challenge() >>> 32);
    this.journal = new Journal(storage, "outbox", FORMAT_VERSION, context.counters);
    for (byte[] record : journal.read()) {
      try {
        replay(new WireReader(record));
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
  }

  private void replay(WireReader in) {
    int oldest = in.varint();
    long atMs = in.i64();
    odometerAtBootMs = Math.max(odometerAtBootMs, atMs);
    nextSequence = Math.max(nextSequence, oldest);
    while (!entries.isEmpty() && entries.getFirst().sequence < oldest) {
      release(entries.getFirst());
    }
    releasesUnwritten = false;
    if (in.remaining() > 0) {
      hold(new Entry(in.i32(), in.varint(), atMs, in.u8(), in.rest()));
    }
  }

  long odometerMs() {
    return odometerAtBootMs + context.uptimeUs() / 1000;
  }

  public int size() {
    return held;
  }

  /** The sequence that the next reading will get. */
  int nextSequence() {
    return nextSequence;
  }

  /** Oldest first. The first is never a released one; others may be. */
  Iterable<Entry> entries() {
    return entries;
  }

  /** If this throws, the reading is held all the same, but only in memory. */
  void add(int port, byte[] payload) throws IOException {
    Entry entry = new Entry(stream, nextSequence, odometerMs(), port, payload);
    hold(entry);
    while (entries.size() > MAX_READINGS || bytes > MAX_BYTES) {
      Entry oldest = entries.getFirst();
      release(oldest);
      context.dropped(
          context.tap.tagOfReading(oldest.stream, oldest.sequence), Outcome.OUTBOX_FULL);
    }
    write(record(entry));
  }

  private void hold(Entry entry) {
    entries.add(entry);
    held++;
    bytes += RECORD_OVERHEAD_BYTES + entry.payload.length;
    nextSequence = Math.max(nextSequence, entry.sequence + 1);
  }

  void release(Entry entry) {
    if (!entry.released) {
      entry.released = true;
      held--;
    }
    while (!entries.isEmpty() && entries.getFirst().released) {
      bytes -= RECORD_OVERHEAD_BYTES + entries.remove().payload.length;
      releasesUnwritten = true;
    }
  }

  /** Writes down the releases that no reading has carried. */
  public void flush() {
    try {
      if (releasesUnwritten) {
        write(head(odometerMs()).toBytes());
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
    }
  }

  private void write(byte[] record) throws IOException {
    if (journal.isBloated(bytes)) {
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
    int oldest = entries.isEmpty() ? nextSequence : entries.getFirst().sequence;
    return new WireWriter().varint(oldest).i64(atMs);
  }

  private byte[] record(Entry entry) {
    WireWriter out = head(entry.takenMs).i32(entry.stream).varint(entry.sequence);
    return out.u8(entry.port).bytes(entry.payload).toBytes();
  }
}
