package org.ringlet.hal.hat;

import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.ringlet.hal.bus.Board;
import org.ringlet.hal.bus.Board.InputPin;
import org.ringlet.hal.bus.Board.OutputPin;
import org.ringlet.hal.bus.Board.Pull;
import org.ringlet.hal.driver.RadioFault;
import org.tinylog.Logger;

/** The bus and pins of one HAT, claimed. */
final class Wiring {
  private static final long RESET_LOW_MS = 2;
  private static final long RESET_SETTLE_MS = 10;
  private static final long BUSY_POLL_NS = 50_000;

  private final Deque<Closeable> claimed = new ArrayDeque<>();
  private final Board.Spi spi;
  private final OutputPin reset;
  private final @Nullable OutputPin chipSelect;
  private final @Nullable OutputPin txEnable;
  private final @Nullable OutputPin rxEnable;
  private final @Nullable InputPin busy;
  private final long busyTimeoutUs;
  private final Board board;
  private final int irqPin;
  private final Runnable onInterrupt;
  private @Nullable InputPin irq;

  Wiring(Board board, Hat hat, long busyTimeoutUs, Runnable onInterrupt) throws IOException {
    this.busyTimeoutUs = busyTimeoutUs;
    this.board = board;
    this.irqPin = hat.irq();
    this.onInterrupt = onInterrupt;
    try {
      spi = keep(board.spi(0, hat.spiDevice()));
      reset = keep(board.output(hat.reset(), true));
      chipSelect = output(board, hat.chipSelect(), true);
      txEnable = output(board, hat.txEnable(), false);
      rxEnable = output(board, hat.rxEnable(), true);
      for (int pin : hat.alwaysHigh()) {
        keep(board.output(pin, true));
      }
      busy = hat.busy() == Hat.NONE ? null : keep(board.input(hat.busy(), Pull.NONE));
      claimInterrupt();
    } catch (IOException e) {
      release();
      throw e;
    }
  }

  /** Claims the line afresh, in case its listener has died. The outputs keep their levels. */
  void claimInterrupt() throws IOException {
    if (irq != null && claimed.remove(irq)) {
      irq.close();
    }
    irq = keep(board.input(irqPin, Pull.DOWN));
    irq.onRise(onInterrupt);
  }

  /**
   * One transaction of a header and a body, once the chip is ready. Returns what came during the
   * body.
   */
  byte[] transfer(byte[] body, int... header) throws IOException {
    byte[] bytes = new byte[header.length + body.length];
    for (int i = 0; i < header.length; i++) {
      bytes[i] = (byte) header[i];
    }
    System.arraycopy(body, 0, bytes, header.length, body.length);
    awaitReady();
    set(chipSelect, false);
    try {
      return Arrays.copyOfRange(spi.transfer(bytes), header.length, bytes.length);
    } finally {
      set(chipSelect, true);
    }
  }

  /** Stops the chip whatever it is doing, and wipes its settings. */
  void reset() throws IOException {
    reset.set(false);
    sleep(RESET_LOW_MS);
    reset.set(true);
    sleep(RESET_SETTLE_MS);
    switchAntenna(false);
  }

  /** Breaks one path before it makes the other, so the amplifier never feeds the receiver. */
  void switchAntenna(boolean sending) throws IOException {
    set(sending ? rxEnable : txEnable, false);
    set(sending ? txEnable : rxEnable, true);
  }

  void release() {
    while (!claimed.isEmpty()) {
      try {
        claimed.pop().close();
      } catch (IOException e) {
        Logger.debug("Cannot release a pin: {}", e.getMessage());
      }
    }
  }

  private void awaitReady() throws IOException {
    long startNs = System.nanoTime();
    // The time is taken before the pin is read, so that a pause here is not blamed on the chip.
    for (long waitedUs = 0;
        busy != null && busy.isHigh();
        waitedUs = (System.nanoTime() - startNs) / 1000) {
      if (waitedUs > busyTimeoutUs) {
        throw new RadioFault(
            "busy_timeouts",
            "the chip's BUSY line stays high: check that the HAT is seated and is the one configured");
      }
      LockSupport.parkNanos(BUSY_POLL_NS);
    }
  }

  /** Runs its time even on an interrupted thread, since a reset cut short may not take. */
  private static void sleep(long millis) {
    long endNs = System.nanoTime() + millis * 1_000_000;
    for (long leftNs = millis * 1_000_000; leftNs > 0; leftNs = endNs - System.nanoTime()) {
      LockSupport.parkNanos(leftNs);
    }
  }

  private @Nullable OutputPin output(Board board, int pin, boolean high) throws IOException {
    return pin == Hat.NONE ? null : keep(board.output(pin, high));
  }

  private <T extends Closeable> T keep(T resource) {
    claimed.push(resource);
    return resource;
  }

  private static void set(@Nullable OutputPin pin, boolean high) throws IOException {
    if (pin != null) {
      pin.set(high);
    }
  }
}
