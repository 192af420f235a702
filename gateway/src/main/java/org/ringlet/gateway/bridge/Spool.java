package org.ringlet.gateway.bridge;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.store.Database;
import org.ringlet.node.core.wire.MalformedException;
import org.tinylog.Logger;

/** The readings that this gateway has vouched for, on disk until they are safe elsewhere. */
final class Spool implements AutoCloseable {
  private static final List<List<String>> MIGRATIONS =
      List.of(
          List.of(
              """
      CREATE TABLE spool (
        position INTEGER PRIMARY KEY AUTOINCREMENT, reading_id TEXT NOT NULL UNIQUE,
        message BLOB NOT NULL)"""));

  record Entry(long position, ReadingMessage reading) {}

  private final Database database;
  private final int limit;
  private final AtomicInteger size = new AtomicInteger();

  Spool(Path file, int limit) throws IOException {
    this.database = Database.open(file, MIGRATIONS);
    this.limit = limit;
    size.set(database.list("SELECT count(*) FROM spool", row -> row.getInt(1)).get(0));
  }

  /** True once it is on disk; false if the spool is full. */
  boolean add(ReadingMessage reading) throws IOException {
    if (size.get() >= limit) {
      return false;
    }
    size.addAndGet(
        database.update(
            "INSERT OR IGNORE INTO spool (reading_id, message) VALUES (?, ?)",
            reading.id(),
            Json.bytes(reading)));
    return true;
  }

  /** Oldest first. */
  List<Entry> after(long position, int count) throws IOException {
    List<Entry> entries = new ArrayList<>();
    List<String> damaged = new ArrayList<>();
    database.each(
        "SELECT position, reading_id, message FROM spool WHERE position > ? ORDER BY 1 LIMIT ?",
        row -> {
          try {
            entries.add(
                new Entry(row.getLong(1), Json.parse(row.getBytes(3), ReadingMessage.class)));
          } catch (MalformedException e) {
            Logger.error("the spooled reading {} is damaged, and is dropped", row.getString(2));
            damaged.add(row.getString(2));
          }
        },
        position,
        count);
    remove(damaged);
    return entries;
  }

  void remove(List<String> ids) throws IOException {
    if (ids.isEmpty()) {
      return;
    }
    size.addAndGet(
        -database.transaction(
            () -> {
              int removed = 0;
              for (String id : ids) {
                removed += database.update("DELETE FROM spool WHERE reading_id = ?", id);
              }
              return removed;
            }));
  }

  int size() {
    return size.get();
  }

  @Override
  public void close() {
    database.close();
  }
}
