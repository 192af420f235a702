package org.ringlet.hal;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.tinylog.Logger;

/** Background threads, none of which may keep an application's JVM from ending. */
public final class Threads {
  private static volatile @Nullable String firstDeath;

  private Threads() {}

  /** The thread is not yet started. */
  public static Thread daemon(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler(Threads::log);
    return thread;
  }

  /** As {@link #daemon}, for a thread without which the process no longer does its job. */
  public static Thread vital(String name, Runnable task) {
    Thread thread = daemon(name, task);
    thread.setUncaughtExceptionHandler(
        (dead, failure) -> {
          if (firstDeath == null) {
            firstDeath = name;
          }
          log(dead, failure);
        });
    return thread;
  }

  /** The name of a vital thread that has died, if one has. */
  public static Optional<String> firstDeath() {
    return Optional.ofNullable(firstDeath);
  }

  private static void log(Thread dead, Throwable failure) {
    Logger.error(failure, "The thread '{}' has died", dead.getName());
  }
}
