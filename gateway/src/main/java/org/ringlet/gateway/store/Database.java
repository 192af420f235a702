package org.ringlet.gateway.store;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;
import org.tinylog.Logger;

/**
 * One connection to a versioned SQLite file. A transaction that has returned outlives power loss.
 */
public final class Database implements AutoCloseable {
  public interface Work<T> {
    T run() throws SQLException, IOException;
  }

  public interface RowHandler {
    void take(ResultSet row) throws SQLException, IOException;
  }

  public interface RowMapper<T> {
    T map(ResultSet row) throws SQLException;
  }

  /**
   * A reading changes a page in each index, and SQLite writes whole pages. At its usual 4,096 bytes
   * that is most of what wears a card.
   */
  private static final int PAGE_BYTES = 512;

  /** A long log lets a checkpoint write each page once for many changes. */
  private static final int CHECKPOINT_PAGES = (8 << 20) / PAGE_BYTES;

  private final Path file;
  private final Connection connection;
  private final Map<String, PreparedStatement> statements = new HashMap<>();

  /** The write-ahead log, on a connection that syncs it by itself. */
  private @Nullable RandomAccessFile log;

  private Database(Path file, SQLiteConfig config) throws IOException {
    this.file = file;
    NativeLibrary.load();
    config.setBusyTimeout(10_000);
    try {
      connection = config.createConnection("jdbc:sqlite:" + file.toAbsolutePath().toUri());
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  /**
   * Opens or creates the file, and brings its schema up to date.
   *
   * @param migrations the statements that lead to version 1, then to version 2, and so on
   * @throws IOException also if a later release wrote the file, which is then left alone
   */
  public static Database open(Path file, List<List<String>> migrations) throws IOException {
    SQLiteConfig config = new SQLiteConfig();

    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.setJournalSizeLimit(16 << 20);
    config.setGetGeneratedKeys(false);
    Database database = new Database(file, config);
    try {
      if (database.version(migrations.size()) < migrations.size()) {
        database.usePageSize();
      }
      database.pragma("journal_mode = WAL");
      database.pragma("wal_autocheckpoint = " + CHECKPOINT_PAGES);
      database.transaction(() -> database.migrate(migrations));
      database.syncAfterCommits();
    } catch (IOException e) {
      database.close();
      throw e;
    }
    return database;
  }

  /**
   * SQLite would sync its log first and then update the log's index, which is another file. That
   * takes two commits of the file system's journal. A sync after both takes one. SQLite still syncs
   * around checkpoints, which keeps the file whole.
   */
  private void syncAfterCommits() throws IOException {
    // Opened for writing, since Windows syncs no other. SQLite holds no lock on this file.
    log = new RandomAccessFile(file.toRealPath() + "-wal", "rw");
    pragma("synchronous = NORMAL");
  }

  /** A second connection, whose long queries hold up no writer. */
  static Database openForReading(Path file, int knownVersion) throws IOException {
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(true);
    Database database = new Database(file, config);
    try {
      database.version(knownVersion);
    } catch (IOException e) {
      database.close();
      throw e;
    }
    return database;
  }

  /** Opens a damaged file for whatever can still be read, also if it is shorter than it says. */
  static Database openDamaged(Path file) throws IOException {
    Database database = new Database(file, new SQLiteConfig());
    try {
      database.pragma("writable_schema = ON");
    } catch (IOException e) {
      database.close();
      throw e;
    }
    return database;
  }

  private synchronized void pragma(String setting) throws IOException {
    try (Statement statement = connection.createStatement()) {
      statement.execute("PRAGMA " + setting);
    } catch (SQLException e) {
      throw failure(file, e);
    }
  }

  /** Without room for a copy of the file, or while another program reads it, it stays as it is. */
  private void usePageSize() throws IOException {
    if (list("PRAGMA page_size", row -> row.getInt(1)).get(0) == PAGE_BYTES) {
      return;
    }
    try {
      pragma("journal_mode = DELETE");
      pragma("page_size = " + PAGE_BYTES);
      update("VACUUM");
    } catch (IOException e) {
      if (isDamage(e)) {
        throw e;
      }
      Logger.warn("{}; its pages keep their size, and wear the card more", e.getMessage());
    }
  }

  /** Whether the file itself is at fault, and not the card's room or a lock. */
  public static boolean isDamage(IOException failure) {
    return failure.getCause() instanceof SQLException cause
        && Set.of(SQLiteErrorCode.SQLITE_CORRUPT.code, SQLiteErrorCode.SQLITE_NOTADB.code)
            .contains(cause.getErrorCode() & 0xff);
  }

  static boolean isBusy(IOException failure) {
    return failure.getCause() instanceof SQLException cause
        && (cause.getErrorCode() & 0xff) == SQLiteErrorCode.SQLITE_BUSY.code;
  }

  private int version(int known) throws IOException {
    int version = list("PRAGMA user_version", row -> row.getInt(1)).get(0);
    if (version > known) {
      throw new IOException(file + " is from a later release of Ringlet (schema " + version + ")");
    }
    return version;
  }

  private int migrate(List<List<String>> migrations) throws SQLException, IOException {
    int version = version(migrations.size());
    try (Statement statement = connection.createStatement()) {
      for (; version < migrations.size(); version++) {
        for (String sql : migrations.get(version)) {
          statement.execute(sql);
        }
        statement.execute("PRAGMA user_version = " + (version + 1));
      }
    }
    return version;
  }

  /** All of the work is stored, or none of it. */
  public synchronized <T> T transaction(Work<T> work) throws IOException {
    update("BEGIN IMMEDIATE");
    boolean committed = false;
    try {
      T result = work.run();
      update("COMMIT");
      committed = true;
      if (log != null) {
        log.getFD().sync();
      }
      return result;
    } catch (SQLException e) {
      throw failure(file, e);
    } finally {
      if (!committed) {
        rollBack();
      }
    }
  }

  private void rollBack() {
    try {
      update("ROLLBACK");
    } catch (IOException e) {
      Logger.debug(e, "SQLite has rolled back by itself, as it does on a full disk");
    }
  }

  /** Returns how many rows changed. Only a {@link #transaction} makes that outlive power loss. */
  public synchronized int update(String sql, @Nullable Object... values) throws IOException {
    try {
      return bound(sql, values).executeUpdate();
    } catch (SQLException e) {
      throw forget(sql, e);
    }
  }

  public synchronized void each(String sql, RowHandler handler, @Nullable Object... values)
      throws IOException {
    try (ResultSet rows = bound(sql, values).executeQuery()) {
      while (rows.next()) {
        handler.take(rows);
      }
    } catch (SQLException e) {
      throw forget(sql, e);
    }
  }

  public <T> List<T> list(String sql, RowMapper<T> mapper, @Nullable Object... values)
      throws IOException {
    List<T> items = new ArrayList<>();
    each(sql, row -> items.add(mapper.map(row)), values);
    return items;
  }

  private PreparedStatement bound(String sql, @Nullable Object[] values) throws SQLException {
    PreparedStatement statement = statements.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statements.put(sql, statement);
    }
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
    return statement;
  }

  /** The driver finalizes a statement that has failed, so it cannot be used again. */
  private IOException forget(String sql, SQLException cause) {
    statements.remove(sql);
    return failure(file, cause);
  }

  private static IOException failure(Path file, SQLException cause) {
    return new IOException(file + ": " + cause.getMessage(), cause);
  }

  @Override
  public synchronized void close() {
    try (connection) {
      if (log != null) {
        log.close();
      }
    } catch (SQLException | IOException e) {
      Logger.warn("{}: {}", file, e.getMessage());
    }
  }
}
