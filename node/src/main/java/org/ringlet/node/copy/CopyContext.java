package org.ringlet.node.copy;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;
import org.ringlet.node.core.wire.MalformedException;
import org.ringlet.node.core.wire.WireReader;
import org.tinylog.Logger;

/** Moves the node's callbacks to the one executor that owns all copies, and may wait for a disk. */
final class CopyContext {
  private static final int MAX_WAITING_MESSAGES = 256;

  final Mesh mesh;
  private final Executor executor;
  private final AtomicInteger waiting = new AtomicInteger();

  CopyContext(Mesh mesh, Executor executor) {
    this.mesh = mesh;
    this.executor = executor;
  }

  void run(Runnable task) {
    executor.execute(task);
  }

  Mesh.Subscription after(Duration delay, Runnable task) {
    return mesh.schedule(delay, () -> run(task));
  }

  /** What a slow disk leaves no room for is dropped, and asked for again. */
  void read(byte[] message, Consumer<WireReader> reader) {
    if (waiting.get() < MAX_WAITING_MESSAGES) {
      waiting.incrementAndGet();
      run(
          () -> {
            waiting.decrementAndGet();
            try {
              reader.accept(new WireReader(message));
            } catch (MalformedException e) {
              Logger.debug("A copy's message was dropped: {}", e.getMessage());
            }
          });
    }
  }

  Duration answerTime() {
    return Duration.ofMillis(Math.max(2000, mesh.patience().toMillis()));
  }

  static void release(@Nullable Closeable file) {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      Logger.warn("A copy's file did not close: {}", e.getMessage());
    }
  }
}
