package org.ringlet.hal;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Waits in real time, for the tests of all modules. */
public final class Await {
  /** Only a test that fails waits this long, so it can be ample for a slow, busy machine. */
  public static final int DEADLINE_S = 180;

  /** Some conditions ask another process, so the pauses between looks grow to this. */
  private static final long LONGEST_PAUSE_MS = 100;

  private Await() {}

  public static void until(String what, Callable<Boolean> condition) throws Exception {
    until(() -> what, condition);
  }

  public static void until(Supplier<String> what, Callable<Boolean> condition) throws Exception {
    long startNs = System.nanoTime();
    while (!condition.call()) {
      long waitedMs = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNs);
      assertTrue(waitedMs < 1000L * DEADLINE_S, () -> "waited in vain for " + what.get());
      Thread.sleep(Math.min(LONGEST_PAUSE_MS, 2 + waitedMs / 20));
    }
  }
}
