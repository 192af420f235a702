package org.ringlet.node.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.ringlet.hal.Storage;
import org.ringlet.node.coap.Stamp;
import org.ringlet.node.core.base.Counters;
import org.ringlet.node.core.base.RecentMap;
import org.ringlet.node.core.store.Journal;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.ringlet.node.core.wire.WireWriter;
import org.tinylog.Logger;

/**
 * The stamp of the last command that each resource took. It is stored, so that an older command
 * which is still being retried does not win after a restart.
 */
final class LastCommands {
  private static final int VERSION = 1;

  /** Twice the devices of a node; the stamps of renamed ones make room. */
  private static final int MAX_RESOURCES = 64;

  private record Entry(String resource, Stamp stamp) {
    byte[] toBytes() {
      return stamp.write(new WireWriter()).bytes(resource.getBytes(UTF_8)).toBytes();
    }
  }

  private final Journal journal;
  private final RecentMap<String, Entry> entries = new RecentMap<>(MAX_RESOURCES);
  private boolean unreadable;

  LastCommands(Storage storage) {
    journal = new Journal(storage, "commands", VERSION, new Counters());
    try {
      journal.read().forEach(this::restore);
    } catch (IOException e) {
      unreadable = true;
      Logger.warn("the last commands are not known: {}", e.getMessage());
    }
  }

  private void restore(byte[] record) {
    try {
      WireReader in = new WireReader(record);
      Stamp stamp = Stamp.read(in);
      String resource = new String(in.rest(), UTF_8);
      entries.put(resource, new Entry(resource, stamp));
    } catch (MalformedException e) {
      Logger.warn("skipped a damaged record of the last commands");
    }
  }

  Optional<Stamp> of(String resource) {
    return Optional.ofNullable(entries.get(resource)).map(Entry::stamp);
  }

  /** A card that fails does not stop a command. What it missed is written with the next one. */
  void put(String resource, Stamp stamp) {
    Entry entry = new Entry(resource, stamp);
    entries.put(resource, entry);
    if (unreadable) {
      return;
    }
    try {
      if (journal.needsReplacing(0)) {
        journal.replace(entries.values().stream().map(Entry::toBytes).toList());
      } else {
        journal.append(List.of(entry.toBytes()));
      }

    } catch (IOException e) {
      Logger.debug("the last command of {} is not stored: {}", resource, e.getMessage());
    }
  }
}
