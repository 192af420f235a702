package org.ringlet.gateway.bridge;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.store.Database;
import org.ringlet.gateway.store.Salvage;
import org.ringlet.node.core.wire.MalformedException;

/** The spool of release 0.1.0, which was a table in SQLite. */
final class SqliteSpool {
  private static final List<List<String>> SCHEMA =
      List.of(
          List.of(
              """
              CREATE TABLE spool (
                position INTEGER PRIMARY KEY AUTOINCREMENT,
                reading_id TEXT NOT NULL UNIQUE,
                message BLOB NOT NULL)"""));

  private record Row(long position, String message) {}

  private SqliteSpool() {}

  /** Moves its readings over and deletes it. After a failure, another call goes on from there. */
  static void moveInto(Spool spool, Path file, Consumer<String> damage) throws IOException {
    if (Files.notExists(file)) {
      return;
    }
    try (Database database = Salvage.open(file, SCHEMA, true, damage)) {
      for (List<Row> rows = oldest(database); !rows.isEmpty(); rows = oldest(database)) {
        List<ReadingMessage> readings = new ArrayList<>();
        for (Row row : rows) {
          try {
            readings.add(Json.parse(row.message.getBytes(UTF_8), ReadingMessage.class));
          } catch (MalformedException e) {
            damage.accept("A damaged reading in " + file + " was dropped.");
          }
        }
        spool.add(readings);
        database.update(
            "DELETE FROM spool WHERE position <= ?", rows.get(rows.size() - 1).position);
      }
    }
    Files.delete(file);
  }

  private static List<Row> oldest(Database database) throws IOException {
    return database.list(
        "SELECT position, message FROM spool ORDER BY 1 LIMIT ?",
        row -> new Row(row.getLong(1), row.getString(2)),
        Spool.SEGMENT_ENTRIES);
  }
}
