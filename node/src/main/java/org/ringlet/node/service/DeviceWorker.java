package org.ringlet.node.service;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.Threads;
import org.ringlet.node.api.Mesh;

/**
 * Works one device away from the node's callbacks, and brings each result back to them. A device
 * that hangs holds up its own thread and nothing else.
 */
final class DeviceWorker implements AutoCloseable {
  static final Duration TIME_LIMIT = Duration.ofSeconds(20);
  private static final int MAX_WAITING = 8;

  private final Mesh mesh;
  private final @Nullable ThreadPoolExecutor thread;
  private volatile boolean closed;

  /** Without a thread the work is done in place, as virtual time needs. */
  DeviceWorker(Mesh mesh, String name, boolean threaded) {
    this.mesh = mesh;
    this.thread = threaded ? newThread(name) : null;
  }

  private static ThreadPoolExecutor newThread(String name) {
    ThreadPoolExecutor pool =
        new ThreadPoolExecutor(
            1,
            1,
            1,
            TimeUnit.MINUTES,
            new ArrayBlockingQueue<>(MAX_WAITING),
            task -> Threads.daemon("device " + name, task));
    pool.allowCoreThreadTimeOut(true);
    return pool;
  }

  /** Called as a callback of the node. Exactly one of the two listeners follows, as another. */
  <T> void run(Callable<T> work, Consumer<T> done, Consumer<Throwable> failed) {
    AtomicBoolean ended = new AtomicBoolean();
    Consumer<Runnable> end =
        ending -> {
          if (!ended.getAndSet(true) && !closed) {
            ending.run();
          }
        };
    Runnable hung =
        () -> failed.accept(new IOException("no answer within " + TIME_LIMIT.toSeconds() + " s"));
    Mesh.Subscription timer = mesh.schedule(TIME_LIMIT, () -> end.accept(hung));
    Runnable task =
        () -> {
          // A write that was given up must not take effect when the device comes back.
          if (!ended.get()) {
            Runnable ending = attempt(work, done, failed);
            mesh.schedule(
                Duration.ZERO,
                () -> {
                  timer.close();
                  end.accept(ending);
                });
          }
        };
    if (thread == null) {
      task.run();
      return;
    }
    try {
      thread.execute(task);
    } catch (RejectedExecutionException full) {
      timer.close();
      end.accept(hung);
    }
  }

  private static <T> Runnable attempt(
      Callable<T> work, Consumer<T> done, Consumer<Throwable> failed) {
    try {
      T result = work.call();
      return () -> done.accept(result);
    } catch (Exception | LinkageError | AssertionError | StackOverflowError failure) {
      return () -> failed.accept(failure);
    }
  }

  boolean isClosed() {
    return closed;
  }

  static String describe(Throwable failure) {
    String message = failure.getMessage();
    return message == null || message.isBlank() ? failure.getClass().getSimpleName() : message;
  }

  @Override
  public void close() {
    closed = true;
    if (thread != null) {
      thread.shutdownNow();
    }
  }
}
