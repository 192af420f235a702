package org.ringlet.gateway.store;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Treats a store as one file, for backups. */
public final class StoreFiles {
  private StoreFiles() {}

  /** Writes one consistent moment of a store, while its collector goes on, to a new file. */
  public static void copy(Path store, Path target) throws IOException {
    try (Database database = Database.openForReading(store, Schema.MIGRATIONS.size())) {
      database.update("VACUUM INTO ?", target.toAbsolutePath().toString());
    }
  }

  /** Throws unless the file is whole, and this release can read it. */
  public static void check(Path store) throws IOException {
    try (Database database = Database.openForReading(store, Schema.MIGRATIONS.size())) {
      if (!database.list("PRAGMA quick_check(1)", row -> row.getString(1)).equals(List.of("ok"))) {
        throw new IOException("its history is damaged");
      }
      database.list("SELECT 1 FROM reading LIMIT 1", row -> row.getInt(1));
    }
  }

  /**
   * Folds the log into the file, so that it can be moved. SQLite does that only for a lone
   * connection, so false means that a collector has the store open.
   */
  public static boolean detach(Path store) throws IOException {
    try (Database database = Database.openDamaged(store)) {
      return database
          .list("PRAGMA journal_mode = DELETE", row -> row.getString(1))
          .equals(List.of("delete"));
    } catch (IOException e) {
      if (Database.isBusy(e)) {
        return false;
      } else if (Database.isDamage(e)) {
        return true;
      }
      throw e;
    }
  }
}
