package org.ringlet.node.core.reading;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.ringlet.hal.Storage;
import org.ringlet.node.core.base.Context;
import org.ringlet.node.core.base.Counter;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;

/** The readings that a gateway has delivered, stored so that a restart repeats none. */
final class Ledger {
  private static final int MAX_NODES = 32_768;

  /** A node drains its streams in order, so only stragglers come from the older ones. */
  private static final int STREAMS_PER_NODE = 3;

  private static final int FORMAT_VERSION = 1;
  private static final int RECORD_BYTES = 24;

  private record Account(int origin, RecentMap<Integer, Receipt> streams) {}

  private final Context context;
  private final Journal journal;
  private final RecentMap<Integer, Account> accounts = new RecentMap<>(MAX_NODES);

  Ledger(Context context, Storage storage) throws IOException {
    this.context = context;
    this.journal = new Journal(storage, "ledger", FORMAT_VERSION, context.counters);
    for (byte[] record : journal.read()) {
      try {
        WireReader in = new WireReader(record);
        remember(in.address(), Receipt.read(in));
      } catch (MalformedException e) {
        context.count(Counter.STORAGE_DAMAGE);
      }
    }
  }

  Receipt get(int origin, int stream) {
    Account account = accounts.get(origin);
    Receipt receipt = account == null ? null : account.streams.get(stream);
    return receipt == null ? new Receipt(stream, 0, 0) : receipt;
  }

  /** If storage fails, the listener has the reading anyway; at worst it gets it once more. */
  void put(int origin, Receipt receipt) {
    remember(origin, receipt);
    try {
      if (journal.isBloated(accounts.size() * STREAMS_PER_NODE * RECORD_BYTES)) {
        List<byte[]> records = new ArrayList<>();
        for (Account account : accounts.values()) {
          account.streams.values().forEach(each -> records.add(record(account.origin, each)));
        }
        journal.replace(records);
      } else {
        journal.append(List.of(record(origin, receipt)));
      }
    } catch (IOException e) {
      context.count(Counter.STORAGE_ERRORS);
    }
  }

  private void remember(int origin, Receipt receipt) {
    Account account = accounts.get(origin);
    if (account == null) {
      account = new Account(origin, new RecentMap<>(STREAMS_PER_NODE));
    }
    account.streams.put(receipt.stream(), receipt);
    accounts.put(origin, account);
  }

  private static byte[] record(int origin, Receipt receipt) {
    return receipt.write(new WireWriter().i32(origin)).toBytes();
  }
}
