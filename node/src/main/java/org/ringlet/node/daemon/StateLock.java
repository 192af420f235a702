package org.ringlet.node.daemon;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps a second node, or a survey, away from a node's state directory and so from its radio. */
public final class StateLock {
  /** Closing any channel to a locked file frees its lock, so this process keeps its own list. */
  private static final Set<Path> IN_USE = ConcurrentHashMap.newKeySet();

  private StateLock() {}

  /** Returns whether the directory was free. It is then held until {@code parts} are closed. */
  public static boolean tryTake(Path stateDirectory, Resources parts) throws IOException {
    Path state = stateDirectory.toRealPath();
    if (!IN_USE.add(state)) {
      return false;
    }
    parts.push(() -> IN_USE.remove(state));
    FileChannel file =
        FileChannel.open(
            state.resolve("node.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    parts.push(file);
    return file.tryLock() != null;
  }
}
