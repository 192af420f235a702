package org.ringlet.hal.rnode;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.ringlet.hal.Inbox.awaitCount;
import static org.ringlet.hal.Inbox.frame;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.ringlet.hal.Await;
import org.ringlet.hal.Inbox;
import org.ringlet.hal.Radio;
import org.ringlet.hal.model.RnodeModel;

/** The real serial library on a pty, whose other end socat joins to the firmware model. */
class RnodePtyIT {
  private final RnodeModel firmware = new RnodeModel();
  private final Inbox inbox = new Inbox();
  private Process socat;

  @AfterEach
  void unplug() throws InterruptedException {
    socat.destroy();
    socat.waitFor();
  }

  @Test
  void talksAndComesBackAfterThePortVanishes(@TempDir Path directory) throws Exception {
    Path port = directory.resolve("rnode");
    plugIn(port);
    try (Radio radio = RnodeRadio.of(port, RnodeRadioTest.SETTINGS)) {
      radio.start(inbox);
      assertTalks(radio);
      unplug();
      awaitCount(radio, "port_losses", 1);
      awaitCount(radio, "failed_recoveries", 1);
      plugIn(port);
      awaitCount(radio, "recoveries", 1);
      assertTalks(radio);
    }
    assertEquals(List.of(), firmware.violations);
  }

  private void assertTalks(Radio radio) throws Exception {
    assertTrue(radio.transmit(frame(254), Radio.EVERYONE, true));
    assertArrayEquals(frame(254), firmware.sent.poll(Await.DEADLINE_S, TimeUnit.SECONDS));
    firmware.hear(frame(254), -90, 5);
    assertEquals(-90, inbox.expect(frame(254)).rssiDbm());
  }

  private void plugIn(Path port) throws Exception {
    Process started = new ProcessBuilder("socat", "pty,raw,echo=0,link=" + port, "stdio").start();
    socat = started;
    Await.until(port::toString, () -> Files.exists(port));
    firmware.connect(
        bytes -> {
          try {
            started.getOutputStream().write(bytes);
            started.getOutputStream().flush();
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
    new Thread(
            new FutureTask<>(
                () -> {
                  for (int b = started.getInputStream().read();
                      b >= 0;
                      b = started.getInputStream().read()) {
                    firmware.accept(new byte[] {(byte) b});
                  }
                  return null;
                }))
        .start();
  }
}
