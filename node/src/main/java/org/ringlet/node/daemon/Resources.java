package org.ringlet.node.daemon;

import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.tinylog.Logger;

/** What has been opened, to be closed in the reverse order. One failure does not stop the rest. */
public final class Resources implements AutoCloseable {
  private final Deque<AutoCloseable> opened = new ConcurrentLinkedDeque<>();

  public void push(AutoCloseable resource) {
    opened.push(resource);
  }

  /** A second caller, such as a shutdown hook, waits until the first has closed everything. */
  @Override
  public synchronized void close() {
    while (!opened.isEmpty()) {
      try {
        opened.pop().close();
      } catch (Exception | LinkageError e) {
        Logger.warn("While stopping: {}", e.toString());
      }
    }
  }
}
