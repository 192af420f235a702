package org.ringlet.hal;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;

/** The steps that make a file outlive power loss. */
public final class DurableFiles {
  private DurableFiles() {}

  /** Puts a finished draft in the target's place. Power loss leaves the old content or the new. */
  public static void moveIntoPlace(Path draft, Path target) throws IOException {
    sync(draft);
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    sync(target.toAbsolutePath().resolveSibling("."));
  }

  /**
   * Writes a file or a directory to the disk. A new or renamed entry is durable only with its
   * directory.
   */
  public static void sync(Path path) throws IOException {
    boolean directory = Files.isDirectory(path);
    if (directory && !isPosix(path)) {
      return; // Windows cannot open one.
    }
    try (FileChannel channel =
        FileChannel.open(
            path, isPosix(path) ? StandardOpenOption.READ : StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }

  public static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }
}
