package org.ringlet.node.daemon;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;

class WatchdogTest {
  @Test
  void itIsSilentWhileACallbackHoldsTheNodeUp(@TempDir Path directory) throws Exception {
    AtomicInteger pings = new AtomicInteger();
    AtomicInteger checks = new AtomicInteger();
    try (Desk desk = new Desk(directory, "--node a");
        Watchdog watchdog = new Watchdog()) {
      RunningNode node = desk.start("a");
      watchdog.watch("the node", () -> checks.incrementAndGet() > 0 && node.isAlive());
      watchdog.start(1000, pings::incrementAndGet);
      Await.until("a ping", () -> pings.get() > 0);
      AtomicInteger whileHeld = new AtomicInteger(-1);
      node.mesh()
          .schedule(
              Duration.ZERO,
              () -> {
                int before = pings.get();
                LockSupport.parkNanos(200_000_000);
                whileHeld.set(pings.get() - before);
              });
      Await.until("the callback", () -> whileHeld.get() >= 0);
      assertTrue(whileHeld.get() <= 1, "only a ping that was under way may come");
      int after = pings.get();
      Await.until("further pings", () -> pings.get() > after + 1);

      watchdog.watch("a dead part", () -> checks.incrementAndGet() < 0);
      int checked = checks.get();
      int sent = pings.get();
      Await.until("further checks", () -> checks.get() > checked + 20);
      assertTrue(pings.get() <= sent + 1);
    }
  }
}
