package org.ringlet.gateway.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.gateway.mqtt.ClockNotice;
import org.ringlet.gateway.mqtt.Json;
import org.ringlet.gateway.mqtt.ReadingMessage;
import org.ringlet.gateway.mqtt.StateMessage;
import org.ringlet.gateway.mqtt.Tombstone;
import org.ringlet.node.api.Address;

/**
 * Writes the collector's history. {@link History} reads it.
 *
 * <p>Each row has the time of its storing by the <em>steady clock</em>, which only advances while a
 * collector runs. Retention goes by that, so no setting of the wall clock can erase anything.
 *
 * <p>A row in an index costs the card several pages, scattered by node. So the few readings of a
 * usual commit are appended to a table without indexes, and are <em>filed</em> into the indexed one
 * many at a time. The view {@code reading} shows both.
 */
public final class Store implements AutoCloseable {
  public static final String FILE = "history.db";

  static final String FILED = "filed_reading";
  static final String RECENT = "recent_reading";

  /** Every query, and every reading's check for a repeat, reads all of these rows. */
  static final int MAX_RECENT_ROWS = 8000;

  /** A larger batch comes of a backlog or a busy mesh, where speed matters more. */
  private static final int MAX_RECENT_BATCH = 15;

  /** The notice that calls a reading's clock into doubt may have come first. */
  private static final String NEW_ROW =
      """
      SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8 + coalesce(max(shift_ms), 0), ?9 OR count(*), ?10, ?11
      FROM doubted_clock WHERE clock = ?11""";

  private static final String INSERT_FILED = "INSERT OR IGNORE INTO " + FILED + " " + NEW_ROW;
  private static final String INSERT_RECENT =
      "INSERT INTO "
          + RECENT
          + " "
          + NEW_ROW
          + " HAVING NOT EXISTS (SELECT 1 FROM reading WHERE reading_id = ?1 AND quantity = ?4)";

  /** What goes into one transaction. */
  public static final class Batch {
    public final List<ReadingMessage> readings = new ArrayList<>();
    public final Map<Address, StateMessage> latestStates = new HashMap<>();
    public final List<StateMessage> changedStates = new ArrayList<>();
    public final List<SignalSample> signals = new ArrayList<>();
    public final List<Event> events = new ArrayList<>();

    public final List<ClockNotice> notices = new ArrayList<>();
    public final Map<Address, Tombstone> forgotten = new HashMap<>();
    public final Set<Address> returned = new HashSet<>();
    private final Map<List<Object>, ReadingMessage> latestReadings = new LinkedHashMap<>();

    /** A device's last fault is kept beside its last values, which say what it measures. */
    public void latest(ReadingMessage reading) {
      latestReadings.remove(List.of(reading.address(), reading.device(), true));
      latestReadings.put(
          List.of(reading.address(), reading.device(), reading.fault() != null), reading);
    }

    public void forget(Address node, Tombstone tombstone) {
      latestStates.remove(node);
      latestReadings.values().removeIf(reading -> reading.address().equals(node));
      returned.remove(node);
      forgotten.put(node, tombstone);
    }

    public boolean hasHistoryOf(Address node) {
      return readings.stream().anyMatch(each -> each.address().equals(node))
          || signals.stream().anyMatch(each -> each.node().equals(node));
    }

    public boolean isEmpty() {
      return readings.isEmpty()
          && latestStates.isEmpty()
          && latestReadings.isEmpty()
          && events.isEmpty()
          && !isUrgent();
    }

    /** Whether it has one of the rare things that change what is stored already. */
    public boolean isUrgent() {
      return !(notices.isEmpty() && forgotten.isEmpty() && returned.isEmpty());
    }
  }

  private final Database database;
  private final Path file;
  private final @Nullable Object fileKey;

  /**
   * Looking for old rows takes ten times as long as a batch of summaries, so a backlog skips it.
   */
  private boolean onlySummariesLeft;

  /**
   * Opens or creates it. A damaged file is replaced by what is whole of it.
   *
   * @param suspect whether a query has met damage, so that even a large file is checked
   * @param damage hears what was done about damage
   */
  public Store(Path directory, boolean suspect, Consumer<String> damage) throws IOException {
    file = Files.createDirectories(directory).resolve(FILE);
    database =
        Salvage.open(
            file,
            Schema.MIGRATIONS,
            suspect || file.toFile().length() < Salvage.QUICKLY_CHECKED_BYTES,
            damage);
    fileKey = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
  }

  public Store(Path directory) throws IOException {
    this(directory, false, text -> {});
  }

  /** False once the file has been deleted or moved: SQLite would go on writing to it unseen. */
  public boolean isInPlace() throws IOException {
    try {
      return Objects.equals(
          fileKey, Files.readAttributes(file, BasicFileAttributes.class).fileKey());
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  /** Empties the log into the file. A file that has been moved does not get that on closing. */
  public void checkpoint() throws IOException {
    database.list("PRAGMA wal_checkpoint(TRUNCATE)", row -> row.getInt(1));
  }

  /** Where the steady clock stood last. Release 0.1.0 had none, and stored by the wall clock. */
  public Instant steadyTime(Instant wall) throws IOException {
    List<Long> kept = database.list("SELECT time_ms FROM steady_clock", row -> row.getLong(1));
    if (!kept.isEmpty()) {
      return Instant.ofEpochMilli(kept.get(0));
    }
    List<Long> ends =
        database.list(
            "SELECT stored_ms FROM %1$s WHERE rowid IN ((SELECT min(rowid) FROM %1$s), (SELECT max(rowid) FROM %1$s))"
                .formatted(FILED),
            row -> row.getLong(1));
    // Either the wall clock or the last row may be far ahead, and either would prune too much.
    long nowMs = wall.toEpochMilli();
    return Instant.ofEpochMilli(
        ends.isEmpty()
            ? nowMs
            : Math.max(Collections.min(ends), Math.min(nowMs, Collections.max(ends))));
  }

  private void keepSteadyTime(Instant now) throws IOException {
    database.update(
        "INSERT OR REPLACE INTO steady_clock (rowid, time_ms) VALUES (1, ?)", now.toEpochMilli());
  }

  /** Returns how many of the readings the store did not have before. */
  public int write(Batch batch, Instant now) throws IOException {
    long nowMs = now.toEpochMilli();
    return database.transaction(
        () -> {
          keepSteadyTime(now);
          writeNodes(batch, nowMs);
          for (ClockNotice notice : batch.notices) {
            applyClockNotice(notice, nowMs);
          }
          for (StateMessage state : batch.latestStates.values()) {
            database.update(
                "INSERT INTO node VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET name = ?2, state = ?3, stored_ms = ?4",
                state.address().toString(),
                state.name(),
                Json.bytes(state),
                nowMs);
          }
          for (StateMessage state : batch.changedStates) {
            database.update(
                "INSERT INTO topology VALUES (?, ?, ?, ?)",
                state.address().toString(),
                state.time().toEpochMilli(),
                Json.bytes(state),
                nowMs);
          }
          for (SignalSample sample : batch.signals) {
            database.update(
                "INSERT INTO signal VALUES (?, ?, ?, ?, ?, ?, ?)",
                sample.node().toString(),
                sample.neighbour().toString(),
                sample.time().toEpochMilli(),
                sample.signal().rssiDbm(),
                sample.signal().snrDb(),
                sample.signal().marginDb(),
                nowMs);
          }
          for (Event event : batch.events) {
            database.update(
                "INSERT INTO event VALUES (?, ?, ?, ?, ?, ?)",
                event.address().toString(),
                event.name(),
                event.time().toEpochMilli(),
                event.kind(),
                event.text(),
                nowMs);
          }
          return writeReadings(batch, nowMs);
        });
  }

  private int writeReadings(Batch batch, long nowMs) throws IOException {
    List<ReadingMessage> readings = batch.readings;
    int recentRows = database.list("SELECT count(*) FROM " + RECENT, row -> row.getInt(1)).get(0);
    boolean direct = readings.size() > MAX_RECENT_BATCH || recentRows >= MAX_RECENT_ROWS;
    if (direct) {
      fileRecent(nowMs);
    }
    String insert = direct ? INSERT_FILED : INSERT_RECENT;
    Set<String> appended = new HashSet<>();
    int fresh = 0;
    for (ReadingMessage reading : readings) {
      if (insert(insert, reading, nowMs) > 0) {
        fresh++;
        appended.add(reading.id());
      }
    }
    for (ReadingMessage latest : batch.latestReadings.values()) {
      new DeviceRows(database).put(latest, !direct && appended.contains(latest.id()), nowMs);
    }
    return fresh;
  }

  private void fileRecent(long nowMs) throws IOException {
    new DeviceRows(database).catchUp(nowMs);
    database.update(
        "INSERT OR IGNORE INTO " + FILED + " SELECT * FROM " + RECENT + " ORDER BY rowid");
    database.update("DELETE FROM " + RECENT);
  }

  private void writeNodes(Batch batch, long nowMs) throws IOException {
    for (Map.Entry<Address, Tombstone> each : batch.forgotten.entrySet()) {
      String node = each.getKey().toString();
      database.update("DELETE FROM node WHERE node = ?", node);
      new DeviceRows(database).forget(each.getKey());
      database.update(
          "INSERT OR REPLACE INTO forgotten VALUES (?, ?, ?)",
          node,
          Json.bytes(each.getValue()),
          nowMs);
    }
    for (Address node : batch.returned) {
      database.update("DELETE FROM forgotten WHERE node = ?", node.toString());
    }
  }

  private void applyClockNotice(ClockNotice notice, long nowMs) throws IOException {
    if (database.update(
            "INSERT OR IGNORE INTO doubted_clock VALUES (?, ?)", notice.id(), notice.shiftMs())
        > 0) {
      fileRecent(nowMs);
      database.update(
          "UPDATE " + FILED + " SET time_ms = time_ms + ?, time_uncertain = 1 WHERE clock = ?",
          notice.shiftMs(),
          notice.id());
    }
  }

  private int insert(String sql, ReadingMessage reading, long nowMs) throws IOException {
    if (reading.values().isEmpty()) {
      boolean fault = reading.fault() != null;
      return insert(
          sql,
          reading,
          fault ? "fault" : "data",
          null,
          fault ? reading.fault() : reading.data(),
          nowMs);
    }
    int rows = 0;
    for (Map.Entry<String, Double> value : reading.values().entrySet()) {
      rows += insert(sql, reading, value.getKey(), value.getValue(), null, nowMs);
    }
    return rows;
  }

  private int insert(
      String sql,
      ReadingMessage reading,
      String quantity,
      @Nullable Double value,
      @Nullable String text,
      long nowMs)
      throws IOException {
    return database.update(
        sql,
        reading.id(),
        reading.address().toString(),
        reading.device(),
        quantity,
        value,
        reading.units().getOrDefault(quantity, ""),
        text,
        reading.time().toEpochMilli(),
        reading.timeUncertain(),
        nowMs,
        reading.clock());
  }

  /**
   * Deletes some of what is too old or too much, and refreshes some {@link Summaries}. Returns
   * whether more may be left to do.
   */
  public boolean prune(Instant now, Retention retention) throws IOException {
    return database.transaction(
        () -> {
          keepSteadyTime(now);
          boolean moreToDelete = !onlySummariesLeft && deleteSome(now, retention);
          boolean moreToSumUp = new Summaries(database).refresh();
          onlySummariesLeft = moreToSumUp && !moreToDelete;
          return moreToDelete || moreToSumUp;
        });
  }

  private boolean deleteSome(Instant now, Retention retention) throws IOException {
    Pruner pruner = new Pruner(database, retention);
    // The pages that this frees are written anyway, so filing takes them for nothing.
    boolean expired = pruner.expire(now);
    fileRecent(now.toEpochMilli());
    return expired || pruner.expire(now) || pruner.trim();
  }

  /** The nodes of which nothing has been stored since that time. */
  public List<String> silentSince(Instant time) throws IOException {
    return database.list(
        """
        SELECT node FROM (SELECT node, stored_ms FROM node UNION ALL SELECT node, stored_ms FROM device)
        GROUP BY node HAVING max(stored_ms) < ?""",
        row -> row.getString(1),
        time.toEpochMilli());
  }

  @Override
  public void close() {
    database.close();
  }
}
