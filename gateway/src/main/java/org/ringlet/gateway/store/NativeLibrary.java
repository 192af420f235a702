package org.ringlet.gateway.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.sqlite.SQLiteJDBCLoader;

/**
 * Loads SQLite. Its driver unpacks a megabyte into the temporary folder and removes it only on a
 * tidy exit, so a gateway that is often cut off would fill its card. This removes it at once.
 */
final class NativeLibrary {
  private static final String FOLDER_PROPERTY = "org.sqlite.tmpdir";
  private static boolean loaded;

  private NativeLibrary() {}

  static synchronized void load() throws IOException {
    if (loaded || System.getProperty(FOLDER_PROPERTY) != null) {
      return;
    }
    Path folder = Files.createTempDirectory("ringlet-sqlite");
    System.setProperty(FOLDER_PROPERTY, folder.toString());
    try {
      loaded = SQLiteJDBCLoader.initialize();
    } catch (Exception e) {
      throw new IOException("SQLite cannot be loaded from " + folder + ": " + e.getMessage(), e);
    } finally {
      System.clearProperty(FOLDER_PROPERTY);
      try (Stream<Path> files = Files.list(folder)) {
        files.forEach(file -> file.toFile().delete());
      }
      folder.toFile().delete();
    }
  }
}
