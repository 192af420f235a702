package org.ringlet.gateway.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.tinylog.Logger;

/** Replaces a damaged SQLite file by a new one with all the rows that can still be read. */
public final class Salvage {
  /** A check reads the whole file. In a larger one, damage shows when it is met. */
  public static final long QUICKLY_CHECKED_BYTES = 64 << 20;

  private static final int ROWS_PER_QUERY = 1000;

  /** Beyond any rowid that a history reaches. */
  private static final long MAX_SKIP = 1L << 40;

  private final Database from;
  private final Database to;
  private long saved;

  private Salvage(Database from, Database to) {
    this.from = from;
    this.to = to;
  }

  /**
   * As {@link Database#open}, but a damaged file is set aside and replaced.
   *
   * @param damage hears what was done, as a sentence for the owner
   */
  public static Database open(
      Path file, List<List<String>> migrations, boolean check, Consumer<String> damage)
      throws IOException {
    try {
      if (!check || isWhole(file, migrations)) {
        return Database.open(file, migrations);
      }
    } catch (IOException e) {
      if (!Database.isDamage(e)) {
        throw e;
      }
    }
    damage.accept(replace(file, migrations));
    return Database.open(file, migrations);
  }

  private static boolean isWhole(Path file, List<List<String>> migrations) throws IOException {
    try (Database database = Database.open(file, migrations)) {
      return database.list("PRAGMA quick_check(1)", row -> row.getString(1)).equals(List.of("ok"));
    }
  }

  /**
   * Until the new file is complete the damaged one stays in place, so a power cut loses nothing.
   */
  static String replace(Path file, List<List<String>> migrations) throws IOException {
    Path draft = sibling(file, ".new");
    long saved;
    try {
      delete(draft);
      try (Database to = Database.open(draft, migrations)) {
        saved = copy(file, to);
      }
    } catch (IOException e) {
      delete(draft);
      throw new IOException(file + " is damaged, and no copy can be made: " + e.getMessage(), e);
    }
    Path aside = sibling(file, ".damaged");
    for (int number = 2; Files.exists(aside); number++) {
      aside = sibling(file, ".damaged-" + number);
    }
    if (Files.exists(sibling(file, "-wal"))) {
      Files.move(
          sibling(file, "-wal"), sibling(aside, "-wal"), StandardCopyOption.REPLACE_EXISTING);
    }
    Files.deleteIfExists(sibling(file, "-shm"));
    Files.move(file, aside);
    Files.move(draft, file);
    String text =
        "%s was damaged. Its %d intact rows were copied to a new file, and the damaged one is kept as %s."
            .formatted(file.getFileName(), saved, aside);
    Logger.error("{}", text);
    return text;
  }

  private static Path sibling(Path file, String suffix) {
    return file.resolveSibling(file.getFileName() + suffix);
  }

  private static void delete(Path file) throws IOException {
    for (String suffix : List.of("", "-wal", "-shm")) {
      Files.deleteIfExists(sibling(file, suffix));
    }
  }

  private static long copy(Path file, Database to) throws IOException {
    Database from;
    try {
      from = Database.openDamaged(file);
    } catch (IOException e) {
      if (Database.isDamage(e)) {
        return 0;
      }
      throw e;
    }
    try (from) {
      Salvage salvage = new Salvage(from, to);
      // Tables without rowids are summaries, which are made again from the rows that are saved.
      for (String table :
          to.list(
              "SELECT name FROM pragma_table_list WHERE type = 'table' AND NOT wr AND name NOT LIKE 'sqlite%'",
              row -> row.getString(1))) {
        salvage.copyTable(table, table);
      }
      // The name that it had before schema 3. As a view it has no rowids, and yields nothing.
      salvage.copyTable("reading", Store.FILED);
      return salvage.saved;
    }
  }

  /** Reads up to the damage, leaps ever further until it is past it, and reads back from there. */
  private void copyTable(String table, String target) throws IOException {
    long last = 0;
    long skip = 0;
    while (skip < MAX_SKIP) {
      Rows ahead =
          read(table, "rowid > ? AND rowid < ? ORDER BY rowid", last + skip, Long.MAX_VALUE);
      if (skip > 0 && (!ahead.rows.isEmpty() || !ahead.failed)) {
        Rows behind;
        long below = last + skip + 1;
        do {
          behind = read(table, "rowid > ? AND rowid < ? ORDER BY rowid DESC", last, below);
          insert(target, behind);
          below = behind.lastRowid(below);
        } while (behind.rows.size() == ROWS_PER_QUERY);
      }
      insert(target, ahead);
      if (ahead.rows.isEmpty() && !ahead.failed) {
        return;
      }
      // A rowid that does not rise is damage too.
      skip = ahead.lastRowid(last) > last ? 0 : 1 + skip + skip / 8;
      last = Math.max(last, ahead.lastRowid(last));
    }
  }

  private static final class Rows {
    final List<String> columns = new ArrayList<>(List.of("rowid"));
    final List<Object[]> rows = new ArrayList<>();
    boolean failed;

    long lastRowid(long ifNone) {
      return rows.isEmpty() ? ifNone : ((Number) rows.get(rows.size() - 1)[0]).longValue();
    }
  }

  private Rows read(String table, String condition, long above, long below) {
    Rows found = new Rows();
    try {
      from.each(
          "SELECT rowid, * FROM %s WHERE %s LIMIT ?".formatted(table, condition),
          row -> {
            Object[] values = new Object[row.getMetaData().getColumnCount()];
            for (int i = 0; i < values.length; i++) {
              values[i] = row.getObject(i + 1);
              if (i == found.columns.size()) {
                found.columns.add(
                    '"' + row.getMetaData().getColumnName(i + 1).replace("\"", "") + '"');
              }
            }
            found.rows.add(values);
          },
          above,
          below,
          ROWS_PER_QUERY);
    } catch (IOException damagedOrAbsent) {
      found.failed = true;
    }
    return found;
  }

  private void insert(String table, Rows found) throws IOException {
    if (found.rows.isEmpty()) {
      return;
    }
    String sql =
        "INSERT OR IGNORE INTO %s (%s) VALUES (?%s)"
            .formatted(
                table, String.join(", ", found.columns), ", ?".repeat(found.columns.size() - 1));
    saved +=
        to.transaction(
            () -> {
              int rows = 0;
              for (Object[] values : found.rows) {
                rows += to.update(sql, values);
              }
              return rows;
            });
  }
}
