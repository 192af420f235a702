package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Addresses;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** The readings that a gateway has delivered, stored so that a restart repeats none. */
final class Ledger {
  /** A node in a boot loop has a stream for each boot, and may still ask about any of them. */
  private static final int MAX_STREAMS = 65_536;

  private static final int FORMAT_VERSION = 2;
  private static final int RECORD_BYTES = 28;

  private record Name(int origin, int id) {}

  private record Stream(Name name, Ranges delivered) {}

  private final Context context;
  private final Journal journal;
  private final RecentMap<Name, Stream> streams = new RecentMap<>(MAX_STREAMS);

  /** How many records the file had when it was last replaced or read. */
  private int liveRecords;

  Ledger(Context context, Storage storage) throws IOException {
    this.context = context;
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
    streams.put(name, new Stream(name, delivered));
    return delivered;
  }

  /** If storage fails, the listener has the reading anyway; at worst it gets it once more. */
  void add(int origin, int stream, int sequence) {
    Ranges.Range range = open(origin, stream).add(new Ranges.Range(sequence, sequence));
    try {
      if (journal.needsReplacing(liveRecords * RECORD_BYTES)) {
        replace();
      } else {
        journal.append(List.of(record(origin, stream, range)));
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
    }
  }

  /** Writes what an earlier failure has left only in memory. */
  void flush() {
    try {
      if (journal.hasFailed()) {
        replace();
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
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
