package org.ringlet.gateway;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Lets a command that runs until it is told to stop close what it has opened. A signal is the
 * normal way to end one, so it gives status 0 and not Java's 130 or 143.
 */
public final class Shutdown implements AutoCloseable {
  private static final int MAX_WAIT_S = 30;

  private final CountDownLatch closed = new CountDownLatch(1);

  /** The task must make the command return, and so close this. */
  public void onSignal(Runnable stop) {
    Runtime.getRuntime().addShutdownHook(new Thread(() -> await(stop), "shutdown"));
  }

  private void await(Runnable stop) {
    if (closed.getCount() == 0) {
      return;
    }
    stop.run();
    try {
      Runtime.getRuntime().halt(closed.await(MAX_WAIT_S, TimeUnit.SECONDS) ? 0 : 1);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    closed.countDown();
  }
}
