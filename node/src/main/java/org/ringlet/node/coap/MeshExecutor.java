package org.ringlet.node.coap;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.Delayed;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.ringlet.node.api.Mesh;
import org.tinylog.Logger;

/**
 * Runs Californium's tasks and timers as the node's own callbacks. So CoAP needs no thread, and
 * keeps virtual time in the simulator.
 */
final class MeshExecutor extends AbstractExecutorService implements ScheduledExecutorService {
  private final Mesh mesh;
  private volatile boolean stopped;

  MeshExecutor(Mesh mesh) {
    this.mesh = mesh;
  }

  @Override
  public void execute(Runnable task) {
    new Timer<>(Executors.callable(task), 0, 0).arm();
  }

  @Override
  public ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
    return schedule(Executors.callable(task), delay, unit);
  }

  @Override
  public <V> ScheduledFuture<V> schedule(Callable<V> task, long delay, TimeUnit unit) {
    Timer<V> timer = new Timer<>(task, unit.toNanos(delay), 0);
    timer.arm();
    return timer;
  }

  @Override
  public ScheduledFuture<?> scheduleAtFixedRate(
      Runnable task, long first, long period, TimeUnit unit) {
    return scheduleWithFixedDelay(task, first, period, unit);
  }

  @Override
  public ScheduledFuture<?> scheduleWithFixedDelay(
      Runnable task, long first, long period, TimeUnit unit) {
    Timer<?> timer =
        new Timer<>(Executors.callable(task), unit.toNanos(first), unit.toNanos(period));
    timer.arm();
    return timer;
  }

  @Override
  public void shutdown() {
    stopped = true;
  }

  @Override
  public List<Runnable> shutdownNow() {
    shutdown();
    return List.of();
  }

  @Override
  public boolean isShutdown() {
    return stopped;
  }

  @Override
  public boolean isTerminated() {
    return stopped;
  }

  @Override
  public boolean awaitTermination(long timeout, TimeUnit unit) {
    return stopped;
  }

  private final class Timer<V> extends FutureTask<V> implements ScheduledFuture<V> {
    private final long periodNs;
    private volatile long delayNs;
    private volatile Mesh.@Nullable Subscription pending;

    Timer(Callable<V> task, long delayNs, long periodNs) {
      super(task);
      this.delayNs = Math.max(0, delayNs);
      this.periodNs = periodNs;
    }

    void arm() {
      if (!stopped) {
        pending = mesh.schedule(Duration.ofNanos(delayNs), this::fire);
      }
    }

    private void fire() {
      if (stopped) {
        return;
      }
      if (periodNs == 0) {
        run();
      } else if (runAndReset()) {
        delayNs = periodNs;
        arm();
      }
    }

    @Override
    protected void setException(Throwable failure) {
      Logger.error(failure, "a CoAP task failed");
      super.setException(failure);
    }

    @Override
    public boolean cancel(boolean interrupt) {
      Mesh.Subscription timer = pending;
      if (timer != null) {
        timer.close();
      }
      // The thread is the node's, and must never be interrupted.
      return super.cancel(false);
    }

    /** The delay as it was set: the mesh orders its timers itself. */
    @Override
    public long getDelay(TimeUnit unit) {
      return unit.convert(delayNs, TimeUnit.NANOSECONDS);
    }

    @Override
    public int compareTo(Delayed other) {
      return Long.compare(delayNs, other.getDelay(TimeUnit.NANOSECONDS));
    }
  }
}
