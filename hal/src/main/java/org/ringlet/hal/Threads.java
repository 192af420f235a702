package org.ringlet.hal;

/** Background threads, none of which may keep an application's JVM from ending. */
public final class Threads {
  private Threads() {}

  /** The thread is not yet started. */
  public static Thread daemon(String name, Runnable task) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }
}
