package org.ringlet.hal.hat;

import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;
import org.ringlet.hal.driver.SupervisedRadio;

/** Counts rises of the interrupt line, so that several threads can wait for the next. */
final class Edges {
  private long count;

  synchronized void rise() {
    count++;
    notifyAll();
  }

  synchronized long count() {
    return count;
  }

  /** Whether the count has passed {@code seen}, or does so in time. */
  synchronized boolean awaitAfter(long seen, long timeoutUs) throws InterruptedIOException {
    long endNs = System.nanoTime() + timeoutUs * 1000;
    try {
      for (long leftNs = timeoutUs * 1000;
          count == seen && leftNs > 0;
          leftNs = endNs - System.nanoTime()) {
        TimeUnit.NANOSECONDS.timedWait(this, leftNs);
      }
    } catch (InterruptedException e) {
      throw SupervisedRadio.interrupted();
    }
    return count != seen;
  }
}
