package org.ringlet.gateway.mqtt;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.Threads;
import org.tinylog.Logger;

/** A thread that repeats one step until it is closed, and outlives a step that fails. */
public final class Worker implements AutoCloseable {
  public interface Step {
    void run() throws IOException;
  }

  /** Longer than the slowest step takes on a board: salvaging a large history. */
  private static final Duration STUCK = Duration.ofMinutes(10);

  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(15);

  private final Thread thread;
  private final Semaphore wakeUps = new Semaphore(0);
  private volatile boolean closed;
  private volatile long stepBeganNs = System.nanoTime();

  public Worker(String name, Duration pause, Step step) {
    thread = Threads.vital(name, () -> repeat(pause, step));
  }

  public void start() {
    thread.start();
  }

  public boolean isOpen() {
    return !closed;
  }

  /** False once a step has hung. */
  public boolean isAlive() {
    return System.nanoTime() - stepBeganNs < STUCK.toNanos();
  }

  /** Cuts the pause short. */
  public void wake() {
    wakeUps.release();
  }

  private void repeat(Duration pause, Step step) {
    String lastFailure = "";
    while (!closed) {
      wakeUps.drainPermits();
      stepBeganNs = System.nanoTime();
      try {
        step.run();
        lastFailure = "";
      } catch (IOException | RuntimeException e) {
        if (!e.toString().equals(lastFailure)) {
          Logger.error("{}: {}", thread.getName(), e instanceof IOException ? e.getMessage() : e);
          Logger.debug(e);
        }
        lastFailure = e.toString();
      }
      try {
        if (!closed) {
          var unused = wakeUps.tryAcquire(pause.toMillis(), TimeUnit.MILLISECONDS);
        }
      } catch (InterruptedException e) {
        return;
      }
    }
  }

  /** Lets a step that is under way finish. */
  @Override
  public void close() {
    closed = true;
    wake();
    try {
      thread.join(CLOSE_TIMEOUT.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
