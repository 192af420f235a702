package org.ringlet.node.provision;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.ringlet.hal.DurableFiles;
import org.ringlet.node.text.BadInputException;
import org.ringlet.node.text.TextFile;

/** Writes whole files, which are private from their first byte. */
final class PrivateFiles {
  private PrivateFiles() {}

  static void createDirectory(Path directory) throws IOException {
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory);
      permit(directory, "rwx------");
    }
  }

  static void writeSecret(Path file, String text) throws IOException {
    write(file, text.getBytes(UTF_8), "rw-------");
  }

  /** Readable, so that a node's own user can read it once root has copied it into place. */
  static void writePlain(Path file, String text) throws IOException {
    writePlain(file, text.getBytes(UTF_8));
  }

  static void writePlain(Path file, byte[] bytes) throws IOException {
    write(file, bytes, "rw-r--r--");
  }

  /** The file that {@code --out} names, whose folder may well be mistyped. */
  static void writeOrder(Path file, byte[] order) {
    try {
      writePlain(file, order);
    } catch (IOException e) {
      throw new BadInputException(file.toString(), 0, "cannot be written: " + TextFile.reason(e));
    }
  }

  /** A file that others could not read stays so, since it may hold a password. */
  static void rewrite(Path file, String text) throws IOException {
    write(
        file,
        text.getBytes(UTF_8),
        DurableFiles.isPosix(file)
            ? PosixFilePermissions.toString(Files.getPosixFilePermissions(file))
            : "");
  }

  private static void write(Path file, byte[] bytes, String mode) throws IOException {
    // A temporary file is created for its owner alone.
    Path draft = Files.createTempFile(file.toAbsolutePath().resolveSibling(""), ".draft", "");
    try {
      Files.write(draft, bytes);
      permit(draft, mode);
      DurableFiles.moveIntoPlace(draft, file);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static void permit(Path path, String mode) throws IOException {
    if (DurableFiles.isPosix(path)) {
      Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(mode));
    }
  }
}
